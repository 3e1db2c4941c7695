//! The feature store: named features, the rows that they get, and a weight for each row and outcome.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

fn mix(state: u64, part: u64) -> u64 {
    let product = u128::from(state ^ part ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// Never stored: a model holds names, and they are hashed as it is opened.
#[inline]
fn hash(text: &str) -> u64 {
    let (whole, rest) = text.as_bytes().as_chunks();
    let state = whole
        .iter()
        .fold(mix(0, text.len() as u64), |state, &bytes| {
            mix(state, u64::from_le_bytes(bytes))
        });
    mix(
        state,
        rest.iter()
            .fold(0, |packed, &byte| packed << 8 | u64::from(byte)),
    )
}

/// A word, a tag or another value of a feature. It keeps the first 23 bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol {
    pub hash: u64,
    length: u8,
    bytes: [u8; 23],
}

impl Symbol {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length.into()]).unwrap_or_default()
    }

    pub fn lower(text: &str) -> Self {
        Self::from(&*text[..text.floor_char_boundary(23)].to_lowercase())
    }

    pub fn prefix(&self, characters: usize) -> Self {
        let text = self.text();
        text[..text
            .char_indices()
            .nth(characters)
            .map_or(text.len(), |(at, _)| at)]
            .into()
    }

    pub fn suffix(&self, characters: usize) -> Self {
        let text = self.text();
        text[text
            .char_indices()
            .nth_back(characters - 1)
            .map_or(0, |(at, _)| at)..]
            .into()
    }
}

impl From<&str> for Symbol {
    #[inline]
    fn from(text: &str) -> Self {
        let (text, mut bytes) = (&text[..text.floor_char_boundary(23)], [0; 23]);
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self {
            hash: hash(text),
            length: text.len() as u8,
            bytes,
        }
    }
}

impl From<bool> for Symbol {
    fn from(flag: bool) -> Self {
        if flag { "yes".into() } else { "no".into() }
    }
}

/// A count, as its bucket.
impl From<usize> for Symbol {
    fn from(count: usize) -> Self {
        const NAMES: [&str; 11] = [
            "0", "1", "2", "3", "4", "5-6", "7-9", "10-14", "15-24", "25-49", "50+",
        ];
        NAMES[[1, 2, 3, 4, 5, 7, 10, 15, 25, 50].partition_point(|&least| least <= count)].into()
    }
}

/// Keys are hashes already.
#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes
            .iter()
            .fold(self.0, |state, &byte| mix(state, byte.into()));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
}

/// Gives each feature a row.
#[derive(Default)]
pub struct Index {
    rows: HashMap<u64, u32, BuildHasherDefault<Unchanged>>,
    /// A line for each row: the subject, the template, the values, and a stroke and the context if any, between tabs.
    pub names: String,
}

impl Index {
    pub fn from_names(names: String) -> Self {
        let key = |name: &str| name.split('\t').map(hash).fold(0, mix);
        let mut rows =
            HashMap::with_capacity_and_hasher(names.matches('\n').count(), Default::default());
        rows.extend(names.split_terminator('\n').map(key).zip(0..));
        Self { rows, names }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.split_terminator('\n')
    }

    /// The rows of the known features among those that `describe` adds.
    pub fn find(&self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<u32> {
        Features::collect(Access::Find(self), describe)
    }

    /// The same, with new rows for the unknown ones.
    pub fn learn(&mut self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<u32> {
        Features::collect(Access::Learn(self), describe)
    }

    fn only(&self, kept: impl Fn(usize) -> bool) -> Self {
        Self::from_names(
            self.names
                .split_inclusive('\n')
                .enumerate()
                .filter(|row| kept(row.0))
                .map(|row| row.1)
                .collect(),
        )
    }
}

enum Access<'a> {
    Find(&'a Index),
    Learn(&'a mut Index),
}

/// What templates add their features to.
pub struct Features<'a> {
    access: Access<'a>,
    subject: (&'static str, u64),
    /// A stroke and the context.
    context: Option<[Symbol; 2]>,
    rows: Vec<u32>,
}

impl<'a> Features<'a> {
    fn collect(access: Access<'a>, describe: impl FnOnce(&mut Features<'_>)) -> Vec<u32> {
        let mut features = Self {
            access,
            subject: ("", mix(0, hash(""))),
            context: None,
            rows: Vec::with_capacity(64),
        };
        describe(&mut features);
        features.rows
    }

    /// Says what the next features describe, such as the head or the dependent.
    pub fn about(&mut self, subject: &'static str) {
        self.subject = (subject, mix(0, hash(subject)));
    }

    /// Joins the next features with a context, such as an arc's direction.
    pub fn given(&mut self, context: impl Into<Option<Symbol>>) {
        self.context = context.into().map(|context| ["/".into(), context]);
    }

    pub fn add(&mut self, template: &str, values: &[Symbol]) {
        let values = || values.iter().chain(self.context.iter().flatten());
        let key = values()
            .map(|value| value.hash)
            .fold(mix(self.subject.1, hash(template)), mix);
        match &mut self.access {
            Access::Find(index) => self.rows.extend(index.rows.get(&key)),
            Access::Learn(Index { rows, names }) => {
                let next = rows.len() as u32;
                self.rows.push(*rows.entry(key).or_insert_with(|| {
                    names.extend([self.subject.0, "\t", template]);
                    names.extend(
                        values()
                            .flat_map(|value| ["\t", value.text()])
                            .chain(["\n"]),
                    );
                    next
                }));
            }
        }
    }
}

/// Adds a feature with a template and values: symbols, strings, flags or counts.
macro_rules! add {
    ($features:expr, $template:expr $(, $value:expr)* $(,)?) => { $features.add($template, &[$($value.into()),*]) };
}
pub(crate) use add;

/// Sparse weights, `[rows, outcomes]`. Each row's columns ascend.
#[derive(Clone)]
pub struct Matrix {
    pub outcomes: usize,
    /// Where each row starts in `columns` and `values`, and then their length.
    pub starts: Vec<u32>,
    pub columns: Vec<u16>,
    pub values: Vec<f32>,
}

impl Matrix {
    pub fn new<R: IntoIterator<Item = (usize, f32)>>(
        outcomes: usize,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        let mut matrix = Self {
            outcomes,
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
        };
        for row in rows {
            for (column, value) in row {
                matrix.columns.push(column as u16);
                matrix.values.push(value);
            }
            matrix.starts.push(matrix.values.len() as u32);
        }
        matrix
    }

    pub fn range(&self, row: usize) -> std::ops::Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
        self.range(row)
            .map(|at| (self.columns[at].into(), self.values[at]))
    }

    pub fn scores(&self, rows: &[u32]) -> Vec<f32> {
        let mut scores = vec![0.0; self.outcomes];
        for range in rows.iter().map(|&row| self.range(row as usize)) {
            let (columns, values) = (&self.columns[range.clone()], &self.values[range]);
            if values.len() == self.outcomes {
                scores
                    .iter_mut()
                    .zip(values)
                    .for_each(|(score, value)| *score += value);
            } else {
                columns
                    .iter()
                    .zip(values)
                    .for_each(|(&column, value)| scores[usize::from(column)] += value);
            }
        }
        scores
    }

    /// Adds the `slopes` of the scores of `rows` to a `gradient` shaped like [`Self::values`].
    pub fn spread(&self, rows: &[u32], slopes: &[f32], gradient: &mut [f32]) {
        for range in rows.iter().map(|&row| self.range(row as usize)) {
            let (columns, own) = (&self.columns[range.clone()], &mut gradient[range]);
            if own.len() == self.outcomes {
                own.iter_mut()
                    .zip(slopes)
                    .for_each(|(sum, slope)| *sum += slope);
            } else {
                own.iter_mut()
                    .zip(columns)
                    .for_each(|(sum, &column)| *sum += slopes[usize::from(column)]);
            }
        }
    }
}

/// A decision to learn from.
#[derive(Clone)]
pub struct Case {
    pub rows: Vec<u32>,
    pub answer: usize,
}

#[derive(Default)]
pub struct Cases {
    pub index: Index,
    pub all: Vec<Case>,
}

impl Cases {
    pub fn push(&mut self, answer: usize, describe: impl FnOnce(&mut Features<'_>)) {
        let mut rows = self.index.learn(describe);
        rows.shrink_to_fit();
        self.all.push(Case { rows, answer });
    }

    /// How often each row occurs.
    pub fn counts<'a>(rows: usize, cases: impl IntoIterator<Item = &'a Case>) -> Vec<u32> {
        let mut counts = vec![0; rows];
        cases
            .into_iter()
            .flat_map(|case| &case.rows)
            .for_each(|&row| counts[row as usize] += 1);
        counts
    }

    /// Without the features that occur only once, which are most of them and say little.
    pub fn pruned(self) -> Self {
        let counts = Self::counts(self.index.len(), &self.all);
        self.only(|row| counts[row] > 1)
    }

    pub fn only(mut self, kept: impl Fn(usize) -> bool) -> Self {
        let mut next = 0..;
        let renamed: Vec<_> = (0..self.index.len())
            .map(|row| kept(row).then(|| next.next())?)
            .collect();
        for case in &mut self.all {
            case.rows
                .retain_mut(|row| renamed[*row as usize].map(|new| *row = new).is_some());
        }
        Self {
            index: self.index.only(kept),
            all: self.all,
        }
    }
}

/// A trained scorer.
pub struct Table {
    pub index: Index,
    pub weights: Matrix,
    /// The name of each column.
    pub outcomes: Vec<String>,
}

impl Table {
    /// Keeps the weights that matter, and the features that have one.
    pub fn new(index: &Index, weights: &Matrix, outcomes: Vec<String>) -> Self {
        let least = 2e-4
            * weights
                .values
                .iter()
                .fold(0.0, |most, weight| weight.abs().max(most));
        let row = |row: usize| {
            weights
                .row(row)
                .filter(move |weight| weight.1.abs() > least)
        };
        let kept: Vec<_> = (0..index.len())
            .map(|at| row(at).next().is_some())
            .collect();
        let weights = Matrix::new(
            weights.outcomes,
            (0..index.len()).filter(|&at| kept[at]).map(row),
        );
        Self {
            index: index.only(|row| kept[row]),
            weights,
            outcomes,
        }
    }

    pub fn scores(&self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<f32> {
        self.weights.scores(&self.index.find(describe))
    }

    /// For a table that answers no or yes: by how much it prefers yes.
    pub fn margin(&self, describe: impl FnOnce(&mut Features<'_>)) -> f32 {
        let scores = self.scores(describe);
        scores[1] - scores[0]
    }
}

pub fn no_and_yes() -> Vec<String> {
    vec!["no".into(), "yes".into()]
}

/// The place of the highest score among those `allowed`, the first if several are equal.
pub fn best(scores: &[f32], allowed: impl Fn(usize) -> bool) -> usize {
    let open = (0..scores.len()).rev().filter(|&at| allowed(at));
    open.max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
        .unwrap_or(0)
}
