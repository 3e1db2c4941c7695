//! Cuts a stream of jsonl, or of a JSON array, into entries.

use std::io::{self, Read};

use super::array::read_element;
use super::bounds::SizeLimit;
use super::entry::{Entry, Place};
use super::lines::Lines;
use crate::error::invalid;
use crate::limits::Limits;
use crate::text::decode::{Charset, decode_as};

const UTF8_BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// A record may be so many times as long as the longest text. rhetor's own JSON is about 15 times
/// as long as its text.
const MAX_TEXTS_PER_RECORD: usize = 20;

#[derive(Clone, Copy)]
enum State {
    /// At the start, or after an array.
    Undecided,
    InArray,
    InLines,
}

/// The input's encoding must write ASCII as ASCII, which UTF-16 does not.
pub struct JsonEntries<R> {
    input: Lines<R>,
    /// `None` detects it for each entry.
    charset: Option<Charset>,
    size_limit: SizeLimit,
    state: State,
    element_count: usize,
}

impl<R: Read> JsonEntries<R> {
    pub fn new(input: R, charset: Option<Charset>, limits: Limits) -> Self {
        let size_limit = SizeLimit::new(limits, MAX_TEXTS_PER_RECORD);
        Self {
            input: Lines::new(input, size_limit.bytes),
            charset,
            size_limit,
            state: State::Undecided,
            element_count: 0,
        }
    }

    fn next_entry(&mut self) -> io::Result<Option<Entry>> {
        loop {
            match self.state {
                State::Undecided => self.decide()?,
                State::InLines => return self.next_line(),
                State::InArray => {
                    if let Some(entry) = self.next_element()? {
                        return Ok(Some(entry));
                    }
                }
            }
        }
    }

    fn decide(&mut self) -> io::Result<()> {
        let is_blank =
            |byte: u8| byte.is_ascii_whitespace() || UTF8_BYTE_ORDER_MARK.contains(&byte);
        if self.input.skip_while(is_blank)? == Some(b'[') {
            self.input.advance(b'[');
            self.state = State::InArray;
        } else {
            self.state = State::InLines;
        }
        Ok(())
    }

    /// The next line that is not blank.
    fn next_line(&mut self) -> io::Result<Option<Entry>> {
        while let Some(line) = self.input.next_line()? {
            let entry = self.decode(Place::Line(line.number), line.bytes);
            if entry.fault.is_some() || !entry.json.trim().is_empty() {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// `None` at the end of the array.
    fn next_element(&mut self) -> io::Result<Option<Entry>> {
        let is_separator = |byte: u8| byte.is_ascii_whitespace() || byte == b',';
        let first_byte = self.input.skip_while(is_separator)?;
        if first_byte == Some(b']') {
            self.input.advance(b']');
            self.state = State::Undecided;
            return Ok(None);
        }

        self.element_count += 1;
        let place = Place::Element {
            line: self.input.number(),
            number: self.element_count,
        };
        if first_byte.is_none() {
            self.state = State::InLines;
            let fault = invalid!("the file ends before the array does");
            return Ok(Some(Entry::faulty(place, fault)));
        }
        let bytes = read_element(&mut self.input, self.size_limit.bytes)?;
        Ok(Some(self.decode(place, bytes)))
    }

    /// `bytes` is `None` if there were too many.
    fn decode(&self, place: Place, bytes: Option<Vec<u8>>) -> Entry {
        let Some(bytes) = bytes else {
            return Entry::faulty(place, self.size_limit.exceeded());
        };
        let mut warnings = Vec::new();
        match decode_as(&bytes, self.charset, &mut warnings) {
            Ok(json) => Entry {
                place,
                json,
                fault: None,
                warnings,
            },
            Err(fault) => Entry::faulty(place, fault),
        }
    }
}

impl<R: Read> Iterator for JsonEntries<R> {
    type Item = io::Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_entry().transpose()
    }
}
