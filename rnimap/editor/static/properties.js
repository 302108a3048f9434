// Reading and changing an item's properties. What a value means is for the library to say.

import { data } from "../../outputs/pages/static/page.js";
import { chosenHeaders, headersOf, meaningIn, propertiesOf, propertyOf, underChosenName } from "./headers.js";
import { storedQuantity, textOf } from "./numbers.js";
import { itemsOf, state } from "./store.js";

export const POWERS = ["power_w", "eirp_w", "erp_w"];
const LABELS = ["site", "antenna", "name", "transmitter", "antenna_kind", "band", "system", "callsign"];
const TYPICAL_MARKS = ["typical_eirp", "typical_antenna"]; // in `assumed`, they say where the defaults came from
const PATHS = ["pattern", "nec_model"];

export const isBlank = (value) => value == null || value === "";

const filledHeader = (item, name) => headersOf(item, name).find((header) => !isBlank(propertiesOf(item)[header]));
export const ownValue = (item, name) => propertiesOf(item)[filledHeader(item, name) ?? name] ?? null;
const idOf = (item, name) => String(ownValue(item, name) ?? "").trim();
export const siteOf = (item) => idOf(item, "site");

/** The elements of the item's antenna, itself first. */
export function antennaOf(item) {
  const [site, antenna] = [siteOf(item), idOf(item, "antenna")];
  const isSibling = (other) => other.key !== item.key && idOf(other, "antenna") === antenna && siteOf(other) === site;
  return [item, ...(antenna && item.part === "sites" ? itemsOf("sites").filter(isSibling) : [])];
}

/** The rows of the item's sector, one for each band, or else the item alone. See sectors.js. */
export const rowsOf = (item) => (item.sector === undefined ? [item] : state.items.filter((each) => each.sector === item.sector));
export const isBandProperty = (header) => data.antennaProperties.includes(propertyOf(header)) && propertyOf(header) !== "azimuth_deg";

/** The rows of the item's sector, then those of each sector that keeps the same bands. */
export function sharingSectors(item) {
  const others = state.items.filter((each) => item.sharesBands && each.sharesBands === item.sharesBands && each.sector !== item.sector);
  return [item, ...new Map(others.map((row) => [row.sector, row])).values()].map(rowsOf);
}

/** The items that keep one value of this property between them, the item itself first if it is one. */
function holdersOf(item, name) {
  const first = (items) => [item, ...items.filter((each) => each.key !== item.key)];
  if (name === "callsign") {
    const holders = itemsOf("sites").filter((each) => siteOf(each) && siteOf(each) === siteOf(item) && !isBlank(ownValue(each, name)));
    return holders.length ? holders : [item];
  }
  if (item.sector !== undefined && name !== "antenna") {
    const sectors = sharingSectors(item), index = sectors[0].findIndex((row) => row.key === item.key);
    return first(isBandProperty(name) ? sectors.flatMap((rows) => rows[index] ?? []) : sectors[0]);
  }
  // A radio property may stand on any elements of an antenna, and must agree on all of them.
  const holders = data.antennaProperties.includes(propertyOf(name)) ? antennaOf(item).filter((each) => filledHeader(each, name)) : [];
  return holders.length ? holders : [item];
}

export const valueOf = (item, name) => ownValue(holdersOf(item, name)[0], name);
export const headerOf = (item, name) => filledHeader(holdersOf(item, name)[0], name) ?? chosenHeaders(item, name)[0] ?? name;

/** The number, in the unit of the documented name. Anything but a plain one is as the library last read it. */
export function numberOf(item, name) {
  const value = ownValue(item, name);
  if (isBlank(value)) return null;
  return typeof value === "number" && filledHeader(item, name) === name ? value : (state.readings.get(item.key)?.[name] ?? null);
}

export function roleOf(item) {
  const role = ownValue(item, "role");
  if (isBlank(role)) return numberOf(item, "guy_count") ? "mast" : "radiator";
  return Object.hasOwn(data.styles.roles, role) ? role : (state.readings.get(item.key)?.role ?? "radiator");
}

export const hasPower = (item) => POWERS.some((name) => !isBlank(ownValue(item, name)));

/** place, passive, antenna or support. */
export function kindOf(item) {
  if (item.part === "places") return "place";
  const radiating = ownValue(item, "radiating");
  if (radiating === false || (radiating !== true && radiating !== null && state.readings.get(item.key)?.radiating === "false")) return "passive";
  return hasPower(item) || roleOf(item) === "radiator" ? "antenna" : "support";
}

/** As the user would name it: by a system such as "LTE 800", or else by its frequency. */
export function bandOf(item) {
  const frequency = textOf(ownValue(item, "frequency_mhz") ?? ownValue(item, "band")), system = textOf(ownValue(item, "system"));
  return /\d{3}/.test(system) || assumedNames(item).includes("frequency_mhz") ? system || frequency : frequency || system;
}

export function nameOf(item) {
  const usual = { place: data.labels.tool.place, passive: data.labels.role.passive }[kindOf(item)] ?? data.labels.role[roleOf(item)];
  return idOf(item, "name") || idOf(item, "antenna") || `${usual} ${bandOf(item)}`.trim();
}

// The property `assumed` lists the values that are still defaults. The library marks them on the map and the report.
export const assumedNames = (item) => idOf(item, "assumed").split(", ").filter((name) => name);
export const isAssumed = (item, name) => assumedNames(holdersOf(item, name)[0]).includes(name);

/** A copy of the item with these properties. One that is undefined is removed. */
export function withProperties(item, changes) {
  const renamed = Object.fromEntries(Object.entries(changes).map((entry) => underChosenName(item, entry)));
  const entries = Object.entries({ ...propertiesOf(item), ...renamed }).filter(([, value]) => value !== undefined);
  return { ...item, feature: { ...item.feature, properties: Object.fromEntries(entries) } };
}

export function confirmed(item, names = assumedNames(item)) {
  const values = assumedNames(item).filter((name) => !names.includes(name) && !TYPICAL_MARKS.includes(name));
  const isEirpTypical = values.some((name) => POWERS.includes(name)) || (values.includes("gain_dbi") && !isBlank(ownValue(item, "power_w")));
  const stillHolds = { typical_eirp: isEirpTypical, typical_antenna: values.some(isBandProperty) };
  const left = [...values, ...assumedNames(item).filter((name) => stillHolds[name])];
  return assumedNames(item).length ? withProperties(item, { [headerOf(item, "assumed")]: left.join(", ") || undefined }) : item;
}

/** The items that change when this one is given a value under `header`. */
export function withValue(item, name, value, header = headerOf(item, name)) {
  return holdersOf(item, name).map((holder) => {
    // Another spelling of the quantity would now conflict with it. A tolerant one never does, and may be the user's own.
    const conflicts = (each) => !isBlank(propertiesOf(holder)[each]) && !meaningIn(holder.part, each).tolerant;
    const others = LABELS.includes(name) ? [] : headersOf(holder, name).filter(conflicts);
    // A power of any kind takes the place of a default one.
    const displaced = POWERS.includes(name) && !isBlank(value) ? assumedNames(holder).filter((each) => POWERS.includes(each) && each !== name) : [];
    const removed = Object.fromEntries([...others, ...displaced.flatMap((each) => headersOf(holder, each))].map((each) => [each, undefined]));
    return confirmed(withProperties(holder, { ...removed, [header]: value ?? undefined }), [name, ...displaced]);
  });
}

/** What to store for a typed text. A power with three decimals is more likely thousands, so the library judges it. */
export function storedValue(text, name) {
  if (!text.trim()) return null;
  return LABELS.includes(name) || PATHS.includes(name) ? text : storedQuantity(text, { takesList: name === "height_m", mostDecimals: POWERS.includes(name) ? 2 : 9 });
}
