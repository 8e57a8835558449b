//! Lines of text as people save them: UTF-8 or UTF-16, with or without a byte-order mark, ended
//! by LF, CRLF or CR.

use std::io::{self, BufRead, Read};

/// The longest line, in bytes as saved.
pub const MAX_LINE_BYTES: usize = 64 << 20;

/// How much is kept of a line that cannot be decoded.
const MAX_LOSSY_UNITS: usize = 64 << 10;

#[derive(Debug, PartialEq, Eq)]
pub struct Line {
    /// Counted from 1, as an editor does.
    pub number: u64,
    pub text: Result<String, LineError>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum LineError {
    #[error("the line is longer than {MAX_LINE_BYTES} bytes")]
    TooLong,
    /// `lossy` is the start of the line, with U+FFFD for whatever could not be read.
    #[error("the line is not valid UTF-8 or UTF-16; save the text as UTF-8")]
    Encoding { lossy: String },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

/// Yields each line as soon as it is complete, so it serves a pipe as well as a file.
pub struct Lines<R> {
    reader: io::Chain<io::Cursor<Vec<u8>>, R>,
    encoding: Encoding,
    after_carriage_return: bool,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    /// Waits for the first two bytes, which tell the encoding.
    pub fn new(mut reader: R) -> io::Result<Self> {
        let mut start = Vec::new();
        reader.by_ref().take(2).read_to_end(&mut start)?;
        let encoding = match start[..] {
            [0xff, 0xfe] | [1..=0x7f, 0] => Encoding::Utf16Little,
            [0xfe, 0xff] | [0, 1..=0x7f] => Encoding::Utf16Big,
            _ => Encoding::Utf8,
        };
        let reader = io::Cursor::new(start).chain(reader);
        Ok(Self { reader, encoding, after_carriage_return: false, number: 0 })
    }

    fn byte(&mut self) -> io::Result<Option<u8>> {
        self.reader.by_ref().bytes().next().transpose()
    }

    /// Takes UTF-8 that has arrived, up to the end of its line, far faster than unit by unit.
    fn take_buffered(&mut self, saved: &mut Vec<u8>) {
        // An error comes again with the next unit.
        let Ok(buffered) = self.reader.fill_buf() else { return };
        let length = buffered.iter().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
        let room = (MAX_LINE_BYTES + 1).saturating_sub(saved.len());
        saved.extend(&buffered[..length.min(room)]);
        self.reader.consume(length);
    }

    fn code_unit(&mut self) -> io::Result<Option<u16>> {
        const LONE_SURROGATE: u16 = 0xd800;
        let Some(first) = self.byte()? else { return Ok(None) };
        let join = match self.encoding {
            Encoding::Utf8 => return Ok(Some(first.into())),
            Encoding::Utf16Little => u16::from_le_bytes,
            Encoding::Utf16Big => u16::from_be_bytes,
        };
        let second = self.byte()?;
        Ok(Some(second.map_or(LONE_SURROGATE, |second| join([first, second]))))
    }

    fn line(&mut self) -> io::Result<Option<Line>> {
        const LINE_FEED: u16 = b'\n' as u16;
        const CARRIAGE_RETURN: u16 = b'\r' as u16;
        let mut saved = Vec::new();
        loop {
            let unit = self.code_unit()?;
            let ends_crlf = self.after_carriage_return;
            self.after_carriage_return = unit == Some(CARRIAGE_RETURN);
            match unit {
                Some(LINE_FEED) if ends_crlf => {}
                None if saved.is_empty() => return Ok(None),
                None | Some(LINE_FEED | CARRIAGE_RETURN) => break,
                Some(_) if saved.len() > MAX_LINE_BYTES => {}
                Some(byte) if self.encoding == Encoding::Utf8 => {
                    saved.push(byte as u8);
                    self.take_buffered(&mut saved);
                }
                Some(unit) => saved.extend(unit.to_le_bytes()),
            }
        }
        self.number += 1;
        let mut text = match self.encoding {
            _ if saved.len() > MAX_LINE_BYTES => Err(LineError::TooLong),
            Encoding::Utf8 => from_utf8(saved),
            Encoding::Utf16Little | Encoding::Utf16Big => from_utf16(&saved),
        };
        if let Ok(text) = &mut text {
            text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        }
        Ok(Some(Line { number: self.number, text }))
    }
}

fn from_utf8(bytes: Vec<u8>) -> Result<String, LineError> {
    String::from_utf8(bytes).map_err(|error| {
        let start = &error.as_bytes()[..error.as_bytes().len().min(MAX_LOSSY_UNITS)];
        LineError::Encoding { lossy: String::from_utf8_lossy(start).into_owned() }
    })
}

fn from_utf16(little_endian: &[u8]) -> Result<String, LineError> {
    let units = little_endian.chunks_exact(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]));
    char::decode_utf16(units.clone()).collect::<Result<_, _>>().map_err(|_| {
        let start: Vec<_> = units.take(MAX_LOSSY_UNITS).collect();
        LineError::Encoding { lossy: String::from_utf16_lossy(&start) }
    })
}

impl<R: BufRead> Iterator for Lines<R> {
    type Item = io::Result<Line>;

    fn next(&mut self) -> Option<Self::Item> {
        self.line().transpose()
    }
}

impl Line {
    pub fn is_blank(&self) -> bool {
        self.text.as_ref().is_ok_and(|text| text.trim().is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Vec<Result<String, LineError>> {
        Lines::new(bytes).unwrap().map(|line| line.unwrap().text).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_lines() {
        let expected = ["7", "", "é 𝄞 ਊ"].map(|text| Ok(text.to_owned()));
        for mark in ["", "\u{feff}"] {
            for (newline, last) in [("\n", "\n"), ("\r\n", "\r\n"), ("\r", "\r"), ("\n", "")] {
                let text = format!("{mark}7{newline}{newline}é 𝄞 ਊ{last}");
                let utf16 = |order: fn(u16) -> [u8; 2]| -> Vec<u8> {
                    text.encode_utf16().flat_map(order).collect()
                };
                assert_eq!(read(text.as_bytes()), expected);
                assert_eq!(read(&utf16(u16::to_le_bytes)), expected);
                assert_eq!(read(&utf16(u16::to_be_bytes)), expected);
            }
        }
    }

    #[test]
    fn a_line_in_another_encoding_is_not_guessed_and_spoils_no_other() {
        let lossy = "caf\u{fffd}".to_owned();
        assert_eq!(read(b"caf\xe9\n8\n"), [Err(LineError::Encoding { lossy }), Ok("8".into())]);
    }
}
