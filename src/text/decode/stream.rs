//! Turns a stream in any encoding into UTF-8, in constant memory.

use std::io::{self, Cursor, Read};
use std::mem;

use encoding_rs::{Decoder, DecoderResult, UTF_8};

use super::binary::refuse_binary;
use super::charset::Charset;
use super::detect::{Detection, detect};
use crate::error::{Result, invalid};
use crate::text::characters::BYTE_ORDER_MARK;

/// The most bytes that are read at a time, and so the evidence for a code page.
const CHUNK_BYTES: usize = 1 << 18;

/// The length of a code unit of UTF-32, and of the longest byte-order mark.
const WIDEST_UNIT: usize = 4;

/// Stands for bytes that are not valid in their encoding, and is not valid in UTF-8 either.
const INVALID_BYTE: u8 = 0xff;

enum Decoding {
    /// All bytes so far were ASCII, which tells nothing of a code page.
    Undecided,
    Utf8,
    Web(Decoder),
    Utf32(Charset),
}

/// Bytes that are not valid come out as invalid UTF-8, so that the reader can refuse the part that
/// has them and go on.
pub struct Utf8Stream<R> {
    input: R,
    has_ended: bool,
    decoding: Decoding,
    /// Read, and not yet decoded.
    pending: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
    warning: Option<String>,
}

impl<R: Read> Utf8Stream<R> {
    /// Detects the encoding unless one is `given`. Fails if the input starts like a known kind of
    /// binary file.
    pub fn new(input: R, given: Option<Charset>) -> Result<Self> {
        let mut stream = Self {
            input,
            has_ended: false,
            decoding: Decoding::Undecided,
            pending: Vec::new(),
            decoded: Cursor::default(),
            warning: None,
        };
        stream.start(given).map_err(|cause| invalid!("{cause}"))?;
        let start = stream.pending.clone();
        stream.decode().map_err(|cause| invalid!("{cause}"))?;

        let text = String::from_utf8_lossy(stream.decoded.get_ref());
        if infer::get(&start).is_some() {
            refuse_binary(&start, &text, stream.warning.is_some())?;
        }
        if text.starts_with(BYTE_ORDER_MARK) {
            stream
                .decoded
                .set_position(BYTE_ORDER_MARK.len_utf8() as u64);
        }
        Ok(stream)
    }

    /// The warning that the encoding was guessed, once.
    pub fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    /// Reads the first bytes, and settles the encoding if it is given, marked or wide.
    fn start(&mut self, given: Option<Charset>) -> io::Result<()> {
        while self.pending.len() < WIDEST_UNIT && !self.has_ended {
            self.read_chunk()?;
        }
        let marked = Charset::from_byte_order_mark(&self.pending);
        let charset = match (given, marked) {
            // `utf-16` and `utf-32` leave the byte order to the mark.
            (Some(given), Some(marked)) if given.is_wide() && marked.is_wide() => Some(marked),
            (None, None) => {
                let whole_units = self.pending.len() / WIDEST_UNIT * WIDEST_UNIT;
                let detected = detect(&self.pending[..whole_units]).charset;
                detected.is_wide().then_some(detected)
            }
            _ => given.or(marked),
        };
        if let Some(charset) = charset {
            self.settle(charset);
        }
        Ok(())
    }

    fn settle(&mut self, charset: Charset) {
        self.decoding = match charset {
            Charset::Web(encoding) if encoding == UTF_8 => Decoding::Utf8,
            Charset::Web(encoding) => Decoding::Web(encoding.new_decoder_without_bom_handling()),
            Charset::Utf32 { .. } => Decoding::Utf32(charset),
        };
    }

    /// Takes what is there, and waits only if nothing is.
    fn read_chunk(&mut self) -> io::Result<()> {
        let mut chunk = vec![0; CHUNK_BYTES];
        let length = self.input.read(&mut chunk)?;
        self.pending.extend_from_slice(&chunk[..length]);
        self.has_ended = length == 0;
        Ok(())
    }

    /// Settles the encoding by the pending bytes, of which that at `first_evidence` is not ASCII.
    fn detect_from(&mut self, first_evidence: usize) -> io::Result<()> {
        // Half a character of UTF-8 would look like a code page, so the line is read to its end.
        while !self.has_ended && !is_enough_evidence(&self.pending[first_evidence..]) {
            self.read_chunk()?;
        }
        let Detection { charset, is_guess } = detect(&self.pending);
        if is_guess {
            let name = charset.name();
            self.warning = Some(format!(
                "not UTF-8; read as {name} (--encoding overrules this)"
            ));
        }
        self.settle(charset);
        Ok(())
    }

    /// Replaces the decoded bytes by what the pending ones give.
    fn decode(&mut self) -> io::Result<()> {
        if matches!(self.decoding, Decoding::Undecided)
            && let Some(position) = self.pending.iter().position(|byte| !byte.is_ascii())
        {
            self.detect_from(position)?;
        }
        let mut bytes = mem::take(&mut self.pending);
        let decoded = match &mut self.decoding {
            Decoding::Undecided | Decoding::Utf8 => bytes,
            Decoding::Web(decoder) => decode_web(decoder, &bytes, self.has_ended),
            Decoding::Utf32(charset) => {
                if !self.has_ended {
                    self.pending = bytes.split_off(bytes.len() / WIDEST_UNIT * WIDEST_UNIT);
                }
                decode_utf32(*charset, &bytes)
            }
        };
        self.decoded = Cursor::new(decoded);
        Ok(())
    }
}

impl<R: Read> Read for Utf8Stream<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.decoded.read(buffer)?;
            if length > 0 || buffer.is_empty() || self.has_ended {
                return Ok(length);
            }
            self.read_chunk()?;
            self.decode()?;
        }
    }
}

fn is_enough_evidence(bytes: &[u8]) -> bool {
    bytes.len() >= CHUNK_BYTES || bytes.contains(&b'\n') || bytes.contains(&b'\r')
}

fn decode_web(decoder: &mut Decoder, mut bytes: &[u8], is_last: bool) -> Vec<u8> {
    let mut decoded = Vec::new();
    let mut buffer = [0; 4096];
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(bytes, &mut buffer, is_last);
        decoded.extend_from_slice(&buffer[..written]);
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return decoded,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => decoded.push(INVALID_BYTE),
        }
    }
}

fn decode_utf32(charset: Charset, bytes: &[u8]) -> Vec<u8> {
    let mut decoded = Vec::new();
    for unit in bytes.chunks(WIDEST_UNIT) {
        let character = charset.decode(unit);
        if character.has_errors {
            decoded.push(INVALID_BYTE);
        } else {
            decoded.extend(character.text.bytes());
        }
    }
    decoded
}
