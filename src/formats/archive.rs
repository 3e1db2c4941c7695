//! The zip archives that Word files and e-books are. Parts are unpacked in memory, within the limit
//! on files.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{Cursor, Read};

use percent_encoding::percent_decode_str;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::{Error, Result, invalid};
use crate::limits::Limits;
use crate::text::decode::decode;

/// Whether the bytes start as a zip archive does: with a part, or with the end of an empty one.
pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// Each part's index by its name in lower case, since links do not always match a name's case.
    indices: HashMap<String, usize>,
    limits: Limits,
    unpacked_bytes: usize,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8], limits: Limits) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut indices = HashMap::new();
        for (index, name) in zip.file_names_raw().enumerate() {
            let name = String::from_utf8_lossy(name).replace('\\', "/");
            indices.insert(name.to_lowercase(), index);
        }
        Ok(Self {
            zip,
            indices,
            limits,
            unpacked_bytes: 0,
        })
    }

    /// Refuses an archive that admits to being too large, without unpacking any of it.
    pub fn check_declared_size(&self) -> Result<()> {
        let mut total: usize = 0;
        for index in 0..self.zip.len() {
            let size = self.zip.by_index_data(index).map_err(damaged)?.size();
            total = total.saturating_add(size.try_into().unwrap_or(usize::MAX));
        }
        self.limits.check_unpacked(total)
    }

    pub fn contains(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        let exact = self.zip.index_for_name(name);
        exact.or_else(|| self.indices.get(&name.to_lowercase()).copied())
    }

    /// Unpacks a part that must be there. The bytes are counted as they come, since the size that
    /// an archive declares may be false.
    pub fn unpack(&mut self, name: &str) -> Result<Vec<u8>> {
        let index = self
            .index_of(name)
            .ok_or_else(|| damaged(format_args!("{name} is missing")))?;
        let part = self.zip.by_index(index).map_err(|cause| match cause {
            ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
                invalid!("it is encrypted; save a copy without a password")
            }
            _ => damaged_part(name, cause),
        })?;

        let allowance = self.limits.max_file.saturating_sub(self.unpacked_bytes);
        let mut bytes = Vec::new();
        // One byte past the limit shows that there are too many.
        part.take((allowance as u64).saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(|cause| damaged_part(name, cause))?;
        self.unpacked_bytes += bytes.len();
        self.limits.check_unpacked(self.unpacked_bytes)?;
        Ok(bytes)
    }

    pub fn unpack_text(&mut self, name: &str) -> Result<String> {
        let bytes = self.unpack(name)?;
        decode(&bytes, &mut Vec::new()).map_err(|cause| damaged_part(name, cause))
    }

    /// Unpacks a list in XML, such as that of the styles, and hands it to `parse`, whose errors
    /// count as damage.
    pub fn parse<T>(&mut self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let xml = self.unpack_text(name)?;
        self.limits.check_elements(xml.matches('<').count())?;
        parse(&xml).map_err(|cause| damaged_part(name, cause))
    }

    /// Opens an archive that was a part of this one. What `read` unpacks counts for both.
    pub fn within<T>(
        &mut self,
        bytes: &[u8],
        read: impl FnOnce(&mut Archive<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut inner = Archive::open(bytes, self.limits)?;
        inner.unpacked_bytes = self.unpacked_bytes;
        let result = read(&mut inner);
        self.unpacked_bytes = inner.unpacked_bytes;
        result
    }
}

pub fn damaged(cause: impl Display) -> Error {
    invalid!("it is damaged ({cause}); save or download it again")
}

pub fn damaged_part(name: &str, cause: impl Display) -> Error {
    damaged(format_args!("{name}: {cause}"))
}

/// The name of the part that a link in the part `base` leads to.
pub fn resolve_link(base: &str, link: &str) -> String {
    let (path, _fragment) = link.split_once('#').unwrap_or((link, ""));
    let path = percent_decode_str(path).decode_utf8_lossy();
    let mut steps = Vec::new();
    if !path.starts_with('/') {
        steps.extend(base.split('/'));
        steps.pop();
    }
    for step in path.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => {
                steps.pop();
            }
            _ => steps.push(step),
        }
    }
    steps.join("/")
}
