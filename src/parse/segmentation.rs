//! What the segmenters share.

use crate::model::confidence::EduProbabilities;
use crate::text::Document;

/// A document with its EDUs and sentences.
pub struct Segmented {
    pub document: Document,
    pub edu_probabilities: EduProbabilities,
}

/// The start of an EDU.
pub struct EduStart {
    pub offset: usize,
    /// `None` if the boundary is given, and must stay.
    pub no_boundary_probability: Option<f32>,
    pub starts_sentence: bool,
}

/// A segmenter judges each place alone, so it may cut on both sides of a dash. Of two boundaries
/// with no letter or digit between them, this keeps the surer one, or both if both are given.
pub fn without_wordless_edus(starts: Vec<EduStart>, text: &str) -> Vec<EduStart> {
    let end_of_text = EduStart {
        offset: text.len(),
        no_boundary_probability: None,
        starts_sentence: false,
    };
    let mut kept: Vec<EduStart> = Vec::new();
    for next in starts.into_iter().chain([end_of_text]) {
        let Some(last) = kept.last_mut() else {
            kept.push(next);
            continue;
        };
        if text[last.offset..next.offset].contains(char::is_alphanumeric) {
            kept.push(next);
            continue;
        }
        match (last.no_boundary_probability, next.no_boundary_probability) {
            (None, None) => kept.push(next),
            (Some(_), None) => *last = next,
            (Some(against_last), Some(against_next)) if against_last > against_next => *last = next,
            (_, Some(_)) => {}
        }
    }
    kept.pop();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The offsets that are kept of those at each word of `a - b`.
    fn kept_offsets(no_boundary_probabilities: [Option<f32>; 3]) -> Vec<usize> {
        let starts = [0, 2, 4]
            .into_iter()
            .zip(no_boundary_probabilities)
            .map(|(offset, no_boundary_probability)| EduStart {
                offset,
                no_boundary_probability,
                starts_sentence: false,
            })
            .collect();
        let kept = without_wordless_edus(starts, "a - b");
        kept.iter().map(|start| start.offset).collect()
    }

    #[test]
    fn a_dash_is_no_edu_unless_its_boundaries_are_given() {
        assert_eq!(kept_offsets([None, Some(0.1), Some(0.3)]), [0, 2]);
        assert_eq!(kept_offsets([None, Some(0.3), Some(0.1)]), [0, 4]);
        assert_eq!(kept_offsets([None, None, None]), [0, 2, 4]);
    }
}
