const utf16be = (text: string) => Buffer.from(text, "utf16le").swap16();

const ENCODINGS: Record<string, (text: string) => Buffer> = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with BOM": (text) => Buffer.from(`\uFEFF${text}`),
  "UTF-16LE with BOM": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  "UTF-16BE with BOM": (text) => utf16be(`\uFEFF${text}`),
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": utf16be,
};

/** The ways that editors and shells save a text file. */
export const SAVED_FORMS = Object.entries(ENCODINGS).flatMap(([encoding, encode]) =>
  Object.entries({ LF: "\n", CRLF: "\r\n", CR: "\r" }).map(([name, end]) => ({
    form: `${encoding}, ${name}`,
    save: (text: string) => encode(text.replaceAll("\n", end)),
  })),
);
