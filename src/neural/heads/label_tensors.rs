//! How a head's weights depend on the label set, so that they can be carried over to another.

use std::ops::Range;

use candle_core::Tensor;

use crate::model::labels::Labels;
use crate::nn::linear::Linear;

/// A weight that has values for each label.
pub struct LabelTensor<'a> {
    pub tensor: &'a Tensor,
    pub layout: LabelLayout,
}

/// Flattened, such a tensor repeats this pattern: some leading values, then those of each label.
#[derive(Clone, Copy)]
pub struct LabelLayout {
    pub kind: LabelKind,
    /// The values that belong to no label.
    pub leading: usize,
    pub values_per_label: usize,
}

#[derive(Clone, Copy)]
pub enum LabelKind {
    /// [`Labels::all`].
    Plain,
    /// [`Labels::joint`].
    Joint,
}

impl LabelLayout {
    pub const PLAIN: Self = Self {
        kind: LabelKind::Plain,
        leading: 0,
        values_per_label: 1,
    };
    pub const JOINT: Self = Self {
        kind: LabelKind::Joint,
        ..Self::PLAIN
    };

    /// The length of the pattern.
    pub fn width(self, labels: &Labels) -> usize {
        let count = match self.kind {
            LabelKind::Plain => labels.len(),
            LabelKind::Joint => labels.joint.len(),
        };
        self.leading + count * self.values_per_label
    }

    /// Where a label's values are in the pattern.
    pub fn columns(self, label: usize) -> Range<usize> {
        let start = self.leading + label * self.values_per_label;
        start..start + self.values_per_label
    }

    pub fn of(self, tensor: &Tensor) -> LabelTensor<'_> {
        LabelTensor {
            tensor,
            layout: self,
        }
    }

    /// The weight and the bias of a layer whose outputs are laid out like this.
    pub fn of_linear(self, linear: &Linear) -> [LabelTensor<'_>; 2] {
        [self.of(&linear.weight), self.of(&linear.bias)]
    }
}
