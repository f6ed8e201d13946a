/** One text as editors and shells save it. */
export function savedForms(text: string): [title: string, bytes: Buffer][] {
  const windows = text.replaceAll('\n', '\r\n');
  return [
    ['CRLF', Buffer.from(windows)],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16', Buffer.from(`\ufeff${windows}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(text, 'utf16le')],
  ];
}
