//! Finds where an element of a JSON array ends. It checks nothing, so that a broken element is an
//! error of its own, and those after it are still read.

use std::io::{self, Read};

use super::lines::{Lines, is_line_end};

/// Reads the element that starts at the next byte. `None` if it is longer than `max_length`.
pub fn read_element(
    input: &mut Lines<impl Read>,
    max_length: usize,
) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    let mut nesting = Nesting::default();
    while let Some(byte) = input.peek()? {
        let ends_bare_value = matches!(byte, b',' | b']') || is_line_end(byte);
        if nesting.is_outside() && ends_bare_value {
            break;
        }
        input.advance(byte);
        if bytes.len() <= max_length {
            bytes.push(byte);
        }
        nesting.step(byte);
        if nesting.is_outside() && byte == b'}' {
            break;
        }
    }
    Ok((bytes.len() <= max_length).then_some(bytes))
}

#[derive(Default)]
struct Nesting {
    /// How many objects and arrays are open.
    depth: usize,
    in_string: bool,
    after_backslash: bool,
}

impl Nesting {
    fn is_outside(&self) -> bool {
        self.depth == 0 && !self.in_string
    }

    fn step(&mut self, byte: u8) {
        if self.after_backslash {
            self.after_backslash = false;
            return;
        }
        match byte {
            b'"' => self.in_string = !self.in_string,
            b'\\' => self.after_backslash = self.in_string,
            _ if self.in_string => {}
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
    }
}
