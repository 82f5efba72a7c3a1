//! Opens a text file however it was saved, and gives UTF-8 with `\n` for every line end.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sha2::{Digest, Sha256};

/// The most bytes in a file that is read whole.
pub(super) const SMALL_FILE: u64 = 16 << 20;
/// The most bytes in a file that is streamed.
pub(super) const LARGE_FILE: u64 = 4 << 30;
/// The most bytes in a line of a file that is streamed.
const LONGEST_LINE: usize = 1 << 20;
const CHUNK: u64 = 64 << 10;

/// The whole of a small text file. The error names the file.
#[cfg(any(test, feature = "experiment"))]
pub(crate) fn read_text(path: &Path) -> Result<String, String> {
    Text::open(path, SMALL_FILE, None)?.whole().map_err(|error| unreadable(path, error))
}

pub(super) fn unreadable(path: &Path, problem: impl std::fmt::Display) -> String {
    format!("cannot read `{}`: {problem}", path.display())
}

/// A file that is decoded and hashed as it is read.
pub(super) struct Text {
    file: File,
    limit: u64,
    size: u64,
    hash: Sha256,
    /// `None` while nothing has said what the encoding is, and all bytes so far were UTF-8.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    ready: Vec<u8>,
    taken: usize,
    after_return: bool,
    line_length: usize,
}

impl Text {
    /// A byte-order mark outranks `encoding`, which outranks a guess.
    pub(super) fn open(path: &Path, limit: u64, encoding: Option<&'static Encoding>) -> Result<Self, String> {
        let open = || {
            let file = File::open(path)?;
            if file.metadata()?.len() > limit {
                return Err(too_large(limit));
            }
            let mut text = Self {
                file,
                limit,
                size: 0,
                hash: Sha256::new(),
                decoder: None,
                raw: Vec::new(),
                ready: Vec::new(),
                taken: 0,
                after_return: false,
                line_length: 0,
            };
            let last = text.fetch()?;
            refuse_other_formats(&text.raw)?;
            let marked = Encoding::for_bom(&text.raw).map(|(encoding, _)| encoding);
            text.decoder = marked.or(encoding).or_else(|| evident(&text.raw)).map(Encoding::new_decoder);
            text.decode(last)?;
            Ok(text)
        };
        open().map_err(|error| unreadable(path, error))
    }

    pub(super) fn whole(&mut self) -> io::Result<String> {
        let mut text = String::new();
        self.read_to_string(&mut text).map(|_| text)
    }

    /// The SHA-256 of the bytes read so far, in hexadecimal.
    pub(super) fn hash(&self) -> String {
        format!("{:x}", self.hash.clone().finalize())
    }

    /// Adds a chunk to `raw`, and tells whether it was the last.
    fn fetch(&mut self) -> io::Result<bool> {
        let count = (&self.file).take(CHUNK).read_to_end(&mut self.raw)?;
        self.hash.update(&self.raw[self.raw.len() - count..]);
        self.size += count as u64;
        // A pipe does not know its length beforehand.
        if self.size > self.limit { Err(too_large(self.limit)) } else { Ok(count == 0) }
    }

    /// Moves `raw` to `ready`, but for the start of a character that the chunk cut in two.
    fn decode(&mut self, last: bool) -> io::Result<()> {
        self.ready.clear();
        self.taken = 0;
        if self.decoder.is_none() {
            match str::from_utf8(&self.raw) {
                Ok(_) => self.ready.append(&mut self.raw),
                Err(cut) if cut.error_len().is_none() && !last => {
                    self.ready.extend(self.raw.drain(..cut.valid_up_to()));
                }
                Err(_) => self.decoder = Some(WINDOWS_1252.new_decoder_without_bom_handling()),
            }
        }
        if let Some(decoder) = &mut self.decoder {
            self.ready.resize(3 * self.raw.len() + 16, 0);
            // At the end the decoder has nothing left to give but the remains of a damaged character.
            let (_, _, written, _) = decoder.decode_to_utf8(&self.raw, &mut self.ready, false);
            self.ready.truncate(written);
            self.raw.clear();
        }
        if self.ready.contains(&0) {
            return Err(io::Error::other("it is not text; save it as plain text in UTF-8"));
        }
        if self.after_return || self.ready.contains(&b'\r') {
            self.ready.retain_mut(|byte| {
                let second_half = self.after_return && *byte == b'\n';
                self.after_return = *byte == b'\r';
                if self.after_return {
                    *byte = b'\n';
                }
                !second_half
            });
        }
        let unfinished = self.ready.iter().rev().position(|&byte| byte == b'\n');
        self.line_length = unfinished.unwrap_or(self.line_length + self.ready.len());
        if self.limit > SMALL_FILE && self.line_length > LONGEST_LINE {
            return Err(io::Error::other("a line is longer than the limit of 1 MiB; write one row a line"));
        }
        Ok(())
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut last = false;
        while self.taken == self.ready.len() && !last {
            last = self.fetch()?;
            self.decode(last)?;
        }
        let count = (&self.ready[self.taken..]).read(buffer)?;
        self.taken += count;
        Ok(count)
    }
}

fn too_large(limit: u64) -> io::Error {
    let limit = if limit >> 30 > 0 { format!("{} GiB", limit >> 30) } else { format!("{} MiB", limit >> 20) };
    io::Error::other(format!("it is larger than the limit of {limit}; remove what the model does not need"))
}

fn refuse_other_formats(start: &[u8]) -> io::Result<()> {
    let problem = match start {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "it is a workbook or an archive, not text; save the sheet as CSV, or unpack it"
        }
        [0x1f, 0x8b, ..] => "it is compressed with gzip; unpack it first",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "it is in UTF-32; save it as UTF-8",
        _ => return Ok(()),
    };
    Err(io::Error::other(problem))
}

/// The encoding of a file without a byte-order mark, where its start shows it.
fn evident(start: &[u8]) -> Option<&'static Encoding> {
    // Digits, delimiters and line ends all have a zero byte in UTF-16.
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 4 * even + start.len() / 16 => return Some(UTF_16LE),
        (even, odd) if even > 4 * odd + start.len() / 16 => return Some(UTF_16BE),
        _ => {}
    }
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let label = str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // Editors leave a declaration of UTF-8 or UTF-16 in place when they save as something else.
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|named| named.output_encoding() != UTF_8)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<String, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        read_text(file.path())
    }

    #[test]
    fn encodings_and_line_ends_give_the_same_text_across_chunks() {
        // An odd length in every encoding, so that chunks end inside characters and line ends.
        let clean = "café€\n".repeat(100_000);
        for end in ["\n", "\r\n", "\r"] {
            let plain = clean.replace('\n', end);
            assert!(read(&WINDOWS_1252.encode(&plain).0).unwrap() == clean);
            for text in [format!("\u{feff}{plain}"), plain] {
                let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
                for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.clone().into_bytes()] {
                    assert!(read(&bytes).unwrap() == clean);
                }
            }
        }
    }

    #[test]
    fn an_xml_declaration_names_the_code_page() {
        assert!(read(b"<?xml version='1.0' encoding='windows-1251'?>\xe4\xe0").unwrap().ends_with("да"));
    }

    #[test]
    fn other_formats_and_huge_files_are_refused() {
        assert!(read(b"PK\x03\x04").unwrap_err().contains("save the sheet as CSV"));
        assert!(read(b"ab\0\0cd").unwrap_err().contains("not text"));
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(SMALL_FILE + 1).unwrap();
        assert!(read_text(file.path()).unwrap_err().contains("limit of 16 MiB"));
    }
}
