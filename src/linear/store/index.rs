//! From features to rows.
//!
//! A feature's name has these parts, with tabs between them: its subject, its template, its values
//! and, if it has a context, a slash and the context. Its key is the hash of the same parts.

use std::collections::HashMap;
use std::hash::BuildHasherDefault;

use super::hash::{IdentityHasher, hash, mix};
use super::symbol::Symbol;

/// Gives each feature a row, in the order in which they were first seen.
#[derive(Default)]
pub struct Index {
    rows: HashMap<u64, u32, BuildHasherDefault<IdentityHasher>>,
    /// The name of each row, on a line of its own.
    lines: String,
}

impl Index {
    pub fn from_lines(lines: String) -> Self {
        let count = lines.matches('\n').count();
        let mut rows = HashMap::with_capacity_and_hasher(count, BuildHasherDefault::default());
        for (name, row) in lines.split_terminator('\n').zip(0..) {
            let key = name.split('\t').map(hash).fold(0, mix);
            rows.insert(key, row);
        }
        Self { rows, lines }
    }

    /// The form in which it is stored.
    pub fn lines(&self) -> &str {
        &self.lines
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.lines.split_terminator('\n')
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The rows of the features that `describe` adds. Unknown features are skipped.
    pub fn look_up(&self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<u32> {
        Features::collect(Access::LookUp(self), describe)
    }

    /// The rows of the features that `describe` adds. Unknown features get new rows.
    pub fn intern(&mut self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<u32> {
        Features::collect(Access::Intern(self), describe)
    }

    /// An index of some of the rows, numbered again from 0.
    pub fn filtered(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut lines = String::new();
        for (row, line) in self.lines.split_inclusive('\n').enumerate() {
            if is_kept(row) {
                lines.push_str(line);
            }
        }
        Self::from_lines(lines)
    }
}

enum Access<'a> {
    LookUp(&'a Index),
    Intern(&'a mut Index),
}

struct Subject {
    name: &'static str,
    /// What the keys of its features start from.
    key: u64,
}

impl Subject {
    fn new(name: &'static str) -> Self {
        Self {
            name,
            key: mix(0, hash(name)),
        }
    }
}

/// What templates add their features to. It starts with an empty subject and no context.
pub struct Features<'a> {
    access: Access<'a>,
    subject: Subject,
    /// A slash and the context, which follow each feature's values.
    context: Option<[Symbol; 2]>,
    rows: Vec<u32>,
}

impl<'a> Features<'a> {
    fn collect(access: Access<'a>, describe: impl FnOnce(&mut Features<'_>)) -> Vec<u32> {
        let mut features = Self {
            access,
            subject: Subject::new(""),
            context: None,
            rows: Vec::with_capacity(64),
        };
        describe(&mut features);
        features.rows
    }

    /// Says what the next features describe, such as the head or the dependent.
    pub fn set_subject(&mut self, subject: &'static str) {
        self.subject = Subject::new(subject);
    }

    pub fn clear_subject(&mut self) {
        self.set_subject("");
    }

    /// Conjoins the next features with a context, such as an arc's direction.
    pub fn set_context(&mut self, context: impl Into<Symbol>) {
        self.context = Some(["/".into(), context.into()]);
    }

    pub fn clear_context(&mut self) {
        self.context = None;
    }

    /// Templates call this through [`add!`].
    pub fn add(&mut self, template: &str, values: &[Symbol]) {
        let values = values.iter().chain(self.context.iter().flatten());
        let template_key = mix(self.subject.key, hash(template));
        let key = values
            .clone()
            .fold(template_key, |key, value| mix(key, value.hash));
        match &mut self.access {
            Access::LookUp(index) => {
                if let Some(&row) = index.rows.get(&key) {
                    self.rows.push(row);
                }
            }
            Access::Intern(Index { rows, lines }) => {
                let new_row = rows.len() as u32;
                let row = *rows.entry(key).or_insert(new_row);
                if row == new_row {
                    write_name(lines, self.subject.name, template, values);
                }
                self.rows.push(row);
            }
        }
    }
}

fn write_name<'a>(
    lines: &mut String,
    subject: &str,
    template: &str,
    values: impl Iterator<Item = &'a Symbol>,
) {
    lines.extend([subject, "\t", template]);
    for value in values {
        lines.extend(["\t", value.text()]);
    }
    lines.push('\n');
}

/// Adds a feature with a template and values, which may be symbols, strings, flags or counts.
macro_rules! add {
    ($features:expr, $template:expr $(, $value:expr)* $(,)?) => {
        $features.add($template, &[$($value.into()),*])
    };
}
pub(crate) use add;
