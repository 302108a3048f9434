// Lengths and positions count only once the server has read them. Saving and downloading wait for that.

let pending = Promise.resolve();

export const whileReading = (reading) => (pending = Promise.all([pending, reading]));

/** Takes the field that is still being typed too. False if a field shows a text that could not be read. */
export async function takeTyping() {
  const focused = document.activeElement;
  focused.blur();
  focused.focus({ preventScroll: true });
  await pending;
  return !document.querySelector('#form:not([hidden]) .read-later[aria-invalid="true"]');
}
