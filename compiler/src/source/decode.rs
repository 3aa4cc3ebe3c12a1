//! Turns the bytes of a file, however an editor saved them, into text.

pub struct Decoded {
    /// Without a byte-order mark, and with `\n` for every line ending. What could not be decoded is U+FFFD.
    pub text: String,
    pub fault: Option<Fault>,
}

/// The first thing that could not be decoded.
pub struct Fault {
    /// Where its U+FFFD is in the text.
    pub offset: usize,
    pub message: String,
    pub hint: &'static str,
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let Decoded { text, mut fault } = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest),
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero half of the first character, which in any script is ASCII.
        [1..0x80, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    if !text.contains('\r') {
        return Decoded { text, fault };
    }
    if let Some(fault) = &mut fault {
        fault.offset -= text[..fault.offset].matches("\r\n").count();
    }
    Decoded { text: text.replace("\r\n", "\n").replace('\r', "\n"), fault }
}

fn utf8(bytes: &[u8]) -> Decoded {
    // Code pages cannot be told apart, and a wrong guess would garble strings without a word.
    let fault = str::from_utf8(bytes).err().map(|error| Fault {
        offset: error.valid_up_to(),
        message: format!("this file is not UTF-8: it has the byte 0x{:02X} here", bytes[error.valid_up_to()]),
        hint: "it may be in a legacy code page such as Windows-1252; save it as UTF-8",
    });
    Decoded { text: String::from_utf8_lossy(bytes).into_owned(), fault }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-16", char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-32", units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(encoding: &str, characters: impl Iterator<Item = Option<char>>, left_over: &[u8]) -> Decoded {
    let (mut text, mut fault) = (String::new(), None);
    for character in characters.chain(left_over.first().map(|_| None)) {
        if character.is_none() && fault.is_none() {
            let message = format!("this file starts as {encoding}, but has an incomplete character here");
            fault = Some(Fault { offset: text.len(), message, hint: "save it again, as UTF-8" });
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    Decoded { text, fault }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let (saved, wanted) = ("a = 'é😀'\r\nb\rc\n", "a = 'é😀'\nb\nc\n");
        let marked = format!("\u{feff}{saved}");
        let files: [Vec<u8>; 8] = [
            saved.into(),
            marked.clone().into(),
            saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        for file in files {
            let decoded = decode(&file);
            assert_eq!(decoded.text, wanted);
            assert!(decoded.fault.is_none());
        }
    }

    #[test]
    fn a_fault_points_at_its_replacement_character() {
        for file in [&b"a\r\nb\r\ncaf\xe9!"[..], b"\xff\xfea\0\r\0\n\0\0\xd8b\0", b"\xff\xfea\0b"] {
            let decoded = decode(file);
            assert_eq!(Some(decoded.fault.unwrap().offset), decoded.text.find('\u{fffd}'));
        }
    }
}
