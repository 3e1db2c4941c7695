//! Tells a book that is locked by DRM from one that only scrambles its fonts.

use crate::error::{Error, Result, invalid};
use crate::formats::archive::Archive;
use crate::formats::xml::Nodes;

const ENCRYPTION_LIST: &str = "META-INF/encryption.xml";

/// The methods with which fonts are scrambled, so that they are not copied out of a book.
const FONT_OBFUSCATIONS: [&str; 2] = [
    "http://www.idpf.org/2008/embedding",
    "http://ns.adobe.com/pdf/enc#RC",
];

const FONT_EXTENSIONS: [&str; 4] = [".otf", ".ttf", ".woff", ".woff2"];

/// Parts that hold a licence. One may be left over in a book that is not locked.
const LICENCES: [&str; 4] = [
    "rights.xml",
    "META-INF/rights.xml",
    "META-INF/sinf.xml",
    "META-INF/license.lcpl",
];

pub fn refuse_locked(archive: &mut Archive<'_>) -> Result<()> {
    if archive.contains(ENCRYPTION_LIST) && archive.parse(ENCRYPTION_LIST, lists_more_than_fonts)? {
        return Err(locked());
    }
    Ok(())
}

/// The error for a chapter that is not text. Some shops lock a book without listing what is locked.
pub fn explain_unreadable(archive: &Archive<'_>, error: Error) -> Error {
    if LICENCES.iter().any(|part| archive.contains(part)) {
        return locked();
    }
    error
}

fn locked() -> Error {
    invalid!("it is encrypted with DRM; get a copy without DRM")
}

fn lists_more_than_fonts(xml: &str) -> Result<bool> {
    let mut is_obfuscation = false;
    let mut nodes = Nodes::new(xml);
    while let Some(element) = nodes.read_element()? {
        match element.name() {
            "EncryptedData" => is_obfuscation = false,
            "EncryptionMethod" => {
                let method = element.get("Algorithm").unwrap_or_default();
                is_obfuscation = FONT_OBFUSCATIONS.contains(&method.as_str());
            }
            "CipherReference" if !is_obfuscation => {
                let part = element.get("URI").unwrap_or_default().to_lowercase();
                if !FONT_EXTENSIONS.iter().any(|ending| part.ends_with(ending)) {
                    return Ok(true);
                }
            }
            _ => {}
        }
    }
    Ok(false)
}
