// Values as they are typed and shown, in the page's language. What a text means is for the library to say.

import { words } from "../../outputs/pages/static/page.js";

const DECIMAL_MARK = (1.5).toLocaleString(words.lang)[1];
/** "1.500" in French, and "1,500" in English, may be thousands or decimals. Neither reading is always the safe one. */
const AMBIGUOUS = new RegExp(`(?<![\\d.,])[1-9]\\d{0,2}[${DECIMAL_MARK === "," ? "." : ","}]\\d{3}(?![\\d.,])`);
/** With this after it, the library refuses the value in any language, and so does a run on the saved file. */
const IN_DOUBT = " ?";

export const isInDoubt = (value) => typeof value === "string" && value.endsWith(IN_DOUBT) && /\d[.,]\d{3}/.test(value);

export function textOf(value) {
  if (Array.isArray(value)) return value.map((each) => (Array.isArray(each) ? each.map(textOf).join("-") : textOf(each))).join("; ");
  if (typeof value === "number") return String(value).replace(".", DECIMAL_MARK);
  return typeof value === "object" && value ? JSON.stringify(value) : String(value ?? "");
}

/** Text is stored as typed. Only what is plainly a number, or a list of them, becomes one, as a GIS prefers. */
export function storedQuantity(text, { takesList, mostDecimals }) {
  if (AMBIGUOUS.test(text)) return isInDoubt(text) ? text : text + IN_DOUBT;
  const isPlain = (part) => new RegExp(`^-?\\d{1,15}(\\.\\d{1,${mostDecimals}})?$`).test(part);
  const parts = (takesList ? text.split(";") : [text]).map((part) => part.trim().replace(DECIMAL_MARK, "."));
  if (!parts.every(isPlain)) return text;
  return parts.length > 1 ? parts.map(Number) : Number(parts[0]);
}
