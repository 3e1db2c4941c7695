//! What the segmenters share.

use crate::model::confidence::{BoundaryDecision, EduProbabilities};
use crate::text::Document;
use crate::text::cuts::{CutRules, Ruling};

/// A document with its EDUs and sentences.
pub struct Segmented {
    pub document: Document,
    pub edu_probabilities: EduProbabilities,
}

/// A place where an EDU may start.
#[derive(Clone, Copy)]
pub struct EduStart {
    pub offset: usize,
    /// `None` if the boundary is given, and must stay.
    pub no_boundary_probability: Option<f32>,
    pub starts_sentence: bool,
}

impl EduStart {
    fn is_boundary(&self) -> bool {
        self.no_boundary_probability
            .is_none_or(|probability| probability < 0.5)
    }

    /// Takes over the boundary at another place, unless its own is surer.
    fn take_over(&mut self, other: &Self) {
        // `None` is less than any probability.
        if other.no_boundary_probability < self.no_boundary_probability {
            self.no_boundary_probability = other.no_boundary_probability;
            self.starts_sentence = other.starts_sentence;
        }
    }
}

/// The boundaries that a segmenter ends up with.
pub struct Boundaries {
    pub starts: Vec<EduStart>,
    /// Also those against a boundary.
    pub decisions: Vec<BoundaryDecision>,
}

/// Chooses among all the places, in ascending order, that a model has judged. Every segmenter ends
/// here, so that the [rules](crate::text::cuts) hold whatever a model predicts. They do not apply
/// to a document that has its EDUs.
pub fn choose_boundaries(mut places: Vec<EduStart>, document: &Document) -> Boundaries {
    if document.edus.is_none() {
        apply_rules(&mut places, document);
    }
    let decisions = places
        .iter()
        .filter_map(|place| {
            Some(BoundaryDecision {
                offset: place.offset,
                no_boundary_probability: place.no_boundary_probability?,
            })
        })
        .collect();
    places.retain(EduStart::is_boundary);
    Boundaries {
        starts: without_wordless_edus(places, &document.text),
        decisions,
    }
}

/// No rule reaches across a known start of a paragraph or a sentence.
fn apply_rules(places: &mut [EduStart], document: &Document) {
    let known = document.paragraphs.iter().chain(&document.sentences);
    let mut known_starts: Vec<usize> = known.flatten().copied().collect();
    known_starts.sort_unstable();
    for passage in document.cut(&known_starts) {
        let first = places.partition_point(|place| place.offset < passage.start);
        let end = places.partition_point(|place| place.offset < passage.end);
        apply_in_passage(&mut places[first..end], &CutRules::new(document, passage));
    }
}

fn apply_in_passage(places: &mut [EduStart], rules: &CutRules<'_>) {
    // The latest place where a boundary may be, and a boundary that is looking for the next.
    let mut latest_open = 0;
    let mut moving_on: Option<EduStart> = None;
    for index in 1..places.len() {
        let place = places[index];
        let ruling = match place.no_boundary_probability {
            Some(_) => rules.at(place.offset),
            None => Ruling::Free,
        };
        match ruling {
            Ruling::Free | Ruling::NoCut => {}
            Ruling::MoveBack => places[latest_open].take_over(&place),
            Ruling::MoveOn => moving_on.get_or_insert(place).take_over(&place),
            Ruling::Sentence => {
                places[index].no_boundary_probability = None;
                places[index].starts_sentence = true;
            }
        }
        if matches!(ruling, Ruling::Free | Ruling::Sentence) {
            latest_open = index;
            if let Some(moved) = moving_on.take() {
                places[index].take_over(&moved);
            }
        } else {
            places[index].no_boundary_probability = Some(1.0);
        }
    }
}

/// A segmenter judges each place alone, so it may cut on both sides of a dash. Of two boundaries
/// with no letter or digit between them, this keeps the surer one, or both if both are given.
fn without_wordless_edus(starts: Vec<EduStart>, text: &str) -> Vec<EduStart> {
    let end_of_text = EduStart {
        offset: text.len(),
        no_boundary_probability: None,
        starts_sentence: false,
    };
    let mut kept: Vec<EduStart> = Vec::new();
    let mut previous_offset = 0;
    for next in starts.into_iter().chain([end_of_text]) {
        // No word lies between the last boundary that was kept and the previous one.
        let new_text = &text[previous_offset..next.offset];
        previous_offset = next.offset;
        let Some(last) = kept.last_mut() else {
            kept.push(next);
            continue;
        };
        if new_text.contains(char::is_alphanumeric) {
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
    use crate::text::paragraphs::Paragraphs;

    /// The EDUs that are left if a model cuts at each `|`, and judges every character.
    fn edus_after_rules(predicted: &str) -> String {
        let document = Document::plain(&predicted.replace('|', ""), Paragraphs::Auto);
        let mut places = Vec::new();
        let mut offset = 0;
        for part in predicted.split('|') {
            for (index, _) in part.match_indices(|c| c != ' ') {
                let probability = if index == 0 { 0.1 } else { 0.9 };
                places.push(EduStart {
                    offset: offset + index,
                    no_boundary_probability: (!places.is_empty()).then_some(probability),
                    starts_sentence: false,
                });
            }
            offset += part.len();
        }
        let starts = choose_boundaries(places, &document).starts;
        let offsets: Vec<usize> = starts.iter().map(|start| start.offset).collect();
        let edus = document.cut(&offsets).into_iter();
        Vec::from_iter(edus.map(|edu| &document.text[edu])).join("|")
    }

    #[test]
    fn the_rules_drop_move_and_add_boundaries() {
        assert_eq!(edus_after_rules("see a.org/|b |now"), "see a.org/b|now");
        assert_eq!(edus_after_rules("lovely |🎂 come |😊"), "lovely 🎂|come 😊");
        assert_eq!(edus_after_rules("(a) |stay (b) |go"), "(a) stay|(b) go");
        assert_eq!(edus_after_rules("It is.12 So"), "It is.12|So");
    }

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
