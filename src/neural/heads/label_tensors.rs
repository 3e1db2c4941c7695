//! How a head's weights depend on the label set, so that they can be carried over to another.

use candle_core::Tensor;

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
    /// [`Labels::all`](crate::model::labels::Labels::all).
    Plain,
    /// [`Labels::joint`](crate::model::labels::Labels::joint).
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
