// The names under which a file holds its properties, such as `Puissance (kW)`, as the library reads them.

const meanings = new Map();
const chosen = { sites: new Map(), places: new Map() }; // by --column, which displaces any other name for the property

/** What each name in the file holds, as { property, unit, rank, tolerant }. The library prefers a low rank. */
export function learnHeaders(names) {
  names.headers.forEach(([header, meaning]) => meanings.set(header, meaning));
  for (const part of Object.keys(chosen)) chosen[part] = new Map(names.chosen[part]);
}

export const meaningIn = (part, header) => chosen[part].get(header) ?? meanings.get(header);
export const propertyOf = (header) => (meaningIn("sites", header) ?? chosen.places.get(header))?.property ?? header;
export const unitOf = (item, header) => meaningIn(item.part, header)?.unit;
export const isKnown = (item, header) => Boolean(meaningIn(item.part, header));

export function chosenHeaders(item, name) {
  const property = meanings.get(name)?.property;
  return [...chosen[item.part]].filter(([, meaning]) => meaning.property === property).map(([header]) => header);
}

export function propertiesOf({ feature }) {
  const properties = feature?.properties;
  return properties && typeof properties === "object" && !Array.isArray(properties) ? properties : {};
}

export function headersOf(item, name) {
  const own = Object.keys(propertiesOf(item)), byUser = chosenHeaders(item, name), property = meanings.get(name)?.property;
  if (byUser.length) return own.filter((header) => byUser.includes(header));
  const headers = own.filter((header) => property && meaningIn(item.part, header)?.property === property);
  return headers.sort((one, other) => meanings.get(one).rank - meanings.get(other).rank);
}

/** A documented name that --column has displaced gives way to the user's, and the value then states its unit. */
export function underChosenName(item, [name, value]) {
  const [header] = chosen[item.part].has(name) ? [] : chosenHeaders(item, name), unit = meanings.get(name)?.unit;
  if (!header) return [name, value];
  const needsUnit = value !== undefined && unit && unit !== unitOf(item, header);
  return [header, needsUnit ? [value].flat().map((each) => (/\d$/.test(each) ? `${each} ${unit}` : each)).join("; ") : value];
}
