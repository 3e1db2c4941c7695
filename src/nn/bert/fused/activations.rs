//! What a layer's forward pass keeps for its backward pass. candle keeps the layer's input.

/// Those of one window.
pub struct WindowActivations {
    /// Queries, keys and values, `[subwords, 3 * hidden]`.
    pub projected: Vec<f32>,
    pub blocks: Vec<BlockActivations>,
}

/// Those of one block of rows.
#[derive(Default)]
pub struct BlockActivations {
    /// The attention heads' results side by side, `[rows, hidden]`.
    pub context: Vec<f32>,
    /// The output of the attention sublayer, `[rows, hidden]`.
    pub attended: Vec<f32>,
    /// The output of GELU, `[rows, intermediate]`.
    pub expanded: Vec<f32>,
    /// `[rows, intermediate]`.
    pub gelu_derivatives: Vec<f32>,
    /// For each `Projection`, its adapter's `[rows, rank]`.
    pub bottlenecks: [Vec<f32>; 4],
    /// One for each `Sublayer`.
    pub norms: [NormActivations; 2],
}

/// Those of a layer norm.
#[derive(Default)]
pub struct NormActivations {
    /// Its output before the weight and the bias, `[rows, hidden]`.
    pub normalised: Vec<f32>,
    /// `[rows]`.
    pub inverse_deviations: Vec<f32>,
}
