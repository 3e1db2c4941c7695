//! The sizes of an encoder.

use serde::{Deserialize, Serialize};

use crate::error::{Result, bad_model};

/// More than any real encoder has. It keeps a damaged config from exhausting memory.
const MAX_LAYERS: usize = 1000;

/// A start marker, a subword and an end marker.
pub const SHORTEST_WINDOW: usize = 3;

/// The part of a checkpoint's `config.json` that matters here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Architecture {
    pub model_type: String,
    pub vocab_size: usize,
    pub hidden_size: usize,
    pub num_hidden_layers: usize,
    pub num_attention_heads: usize,
    pub intermediate_size: usize,
    pub max_position_embeddings: usize,
    pub type_vocab_size: usize,
    pub hidden_act: String,
    #[serde(default = "default_epsilon")]
    pub layer_norm_eps: f64,
    #[serde(default)]
    pub pad_token_id: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position_embedding_type: Option<String>,
}

fn default_epsilon() -> f64 {
    1e-12
}

impl Architecture {
    /// From the contents of a checkpoint's `config.json`.
    pub fn parse(json: &[u8]) -> Result<Self> {
        let architecture: Self = serde_json::from_slice(json).map_err(|cause| {
            bad_model!("not the config of a BERT, RoBERTa or XLM-R encoder: {cause}")
        })?;
        architecture.check()?;
        Ok(architecture)
    }

    pub fn check(&self) -> Result<()> {
        if !["bert", "roberta", "xlm-roberta"].contains(&self.model_type.as_str()) {
            return Err(bad_model!(
                "the model type is {}; rhetor runs bert, roberta and xlm-roberta",
                self.model_type
            ));
        }
        if self.hidden_act != "gelu" {
            return Err(bad_model!(
                "the activation is {}; rhetor runs gelu",
                self.hidden_act
            ));
        }
        if self
            .position_embedding_type
            .as_ref()
            .is_some_and(|kind| kind != "absolute")
        {
            return Err(bad_model!("rhetor runs absolute position embeddings only"));
        }
        if !self.has_possible_sizes() {
            return Err(bad_model!("the encoder's sizes are impossible"));
        }
        Ok(())
    }

    fn has_possible_sizes(&self) -> bool {
        let sizes = [
            self.vocab_size,
            self.hidden_size,
            self.num_hidden_layers,
            self.num_attention_heads,
            self.intermediate_size,
            self.type_vocab_size,
        ];
        !sizes.contains(&0)
            && self.num_hidden_layers <= MAX_LAYERS
            && self.hidden_size.is_multiple_of(self.num_attention_heads)
            && self.longest_window() >= SHORTEST_WINDOW
    }

    pub fn head_size(&self) -> usize {
        self.hidden_size / self.num_attention_heads
    }

    /// RoBERTa and XLM-R count positions from after the padding id.
    pub fn first_position(&self) -> usize {
        if self.model_type == "bert" {
            0
        } else {
            self.pad_token_id.saturating_add(1)
        }
    }

    pub fn longest_window(&self) -> usize {
        self.max_position_embeddings
            .saturating_sub(self.first_position())
    }
}
