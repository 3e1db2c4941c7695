//! Reads a stream by lines or by bytes, and counts its lines. They end in LF, CR LF or CR.
//!
//! Nothing past a line's end is waited for, since a program at the other end of a pipe may want the
//! answer to that line before it sends more.

use std::io::{self, BufRead, BufReader, Read};

pub struct Line {
    /// From 1.
    pub number: usize,
    /// Without the line end. `None` if the line is longer than the limit.
    pub bytes: Option<Vec<u8>>,
    /// How the line before it ended.
    pub previous_end: &'static str,
}

pub struct Lines<R> {
    input: BufReader<R>,
    max_length: usize,
    /// The number of the line that is read next.
    number: usize,
    /// The line end that was read last, or nothing if another byte has followed it.
    last_end: &'static str,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R, max_length: usize) -> Self {
        Self {
            input: BufReader::new(input),
            max_length,
            number: 1,
            last_end: "",
        }
    }

    pub fn input_mut(&mut self) -> &mut R {
        self.input.get_mut()
    }

    pub fn number(&self) -> usize {
        self.number
    }

    /// The next byte, which stays unread. CR LF counts as its CR alone.
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        if self.last_end == "\r" && self.input.fill_buf()?.starts_with(b"\n") {
            self.input.consume(1);
            self.last_end = "\r\n";
        }
        Ok(self.input.fill_buf()?.first().copied())
    }

    /// Moves past the byte that [`Self::peek`] gave.
    pub fn advance(&mut self, byte: u8) {
        self.input.consume(1);
        self.last_end = match byte {
            b'\r' => "\r",
            b'\n' => "\n",
            _ => "",
        };
        if is_line_end(byte) {
            self.number += 1;
        }
    }

    /// Moves past the bytes that `is_skipped` accepts, and peeks at the next.
    pub fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(byte) if is_skipped(byte) => self.advance(byte),
                other => return Ok(other),
            }
        }
    }

    /// `None` at the end of the input. The rest of a line that is too long is skipped, not stored.
    pub fn next_line(&mut self) -> io::Result<Option<Line>> {
        if self.peek()?.is_none() {
            return Ok(None);
        }
        let number = self.number;
        let previous_end = self.last_end;
        let mut bytes = Vec::new();
        loop {
            let buffer = self.input.fill_buf()?;
            let end = buffer.iter().copied().position(is_line_end);
            let length = end.unwrap_or(buffer.len());
            let line_end = buffer.get(length).copied();
            if bytes.len() <= self.max_length {
                bytes.extend_from_slice(&buffer[..length]);
            }
            self.input.consume(length);
            if let Some(byte) = line_end {
                self.advance(byte);
            }
            if line_end.is_some() || length == 0 {
                break;
            }
        }
        Ok(Some(Line {
            number,
            bytes: (bytes.len() <= self.max_length).then_some(bytes),
            previous_end,
        }))
    }
}

pub fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}
