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

/// A checkpoint's `config.json`.
#[derive(Deserialize)]
pub struct CheckpointConfig {
    #[serde(default)]
    pad_token_id: Option<usize>,
    #[serde(default)]
    is_decoder: bool,
    /// Without the keys above.
    #[serde(flatten)]
    architecture: Architecture,
}

impl CheckpointConfig {
    pub fn parse(json: &[u8]) -> Result<Self> {
        serde_json::from_slice(json).map_err(|cause| {
            bad_model!("not the config of a BERT, RoBERTa or XLM-R encoder: {cause}")
        })
    }

    /// Refuses an encoder that rhetor would not run as transformers does.
    pub fn into_architecture(self) -> Result<Architecture> {
        if self.is_decoder {
            return Err(bad_model!(
                "it is a decoder, whose words see only those before them; rhetor runs encoders"
            ));
        }
        let mut architecture = self.architecture;
        let default_padding = usize::from(architecture.is_roberta());
        architecture.pad_token_id = self.pad_token_id.unwrap_or(default_padding);
        architecture.check()?;
        Ok(architecture)
    }

    /// Whether a model's stored `architecture` may have come from it. If it gives no padding id, the
    /// model keeps the one that it was trained with.
    pub fn describes(self, architecture: &Architecture) -> bool {
        let own = Architecture {
            pad_token_id: self.pad_token_id.unwrap_or(architecture.pad_token_id),
            ..self.architecture
        };
        own == *architecture
    }
}

impl Architecture {
    pub fn check(&self) -> Result<()> {
        if self.model_type != "bert" && !self.is_roberta() {
            return Err(bad_model!(
                "the model type is {}; rhetor runs bert, roberta, xlm-roberta and camembert",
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

    /// These types differ only in their tokenizers.
    fn is_roberta(&self) -> bool {
        ["roberta", "xlm-roberta", "camembert"].contains(&self.model_type.as_str())
    }

    /// RoBERTa counts positions from after the padding id.
    pub fn first_position(&self) -> usize {
        if self.is_roberta() {
            self.pad_token_id.saturating_add(1)
        } else {
            0
        }
    }

    pub fn longest_window(&self) -> usize {
        self.max_position_embeddings
            .saturating_sub(self.first_position())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// The tiny encoder's config with another type, without a padding id, and with further keys.
    fn config(model_type: &str, keys: Value) -> CheckpointConfig {
        let json = include_str!("../../../tests/fixtures/encoder/config.json");
        let mut config: serde_json::Map<String, Value> = serde_json::from_str(json).unwrap();
        config.remove("pad_token_id");
        config.insert("model_type".into(), model_type.into());
        config.extend(keys.as_object().unwrap().clone());
        CheckpointConfig::parse(&serde_json::to_vec(&config).unwrap()).unwrap()
    }

    fn first_position(model_type: &str, keys: Value) -> usize {
        let architecture = config(model_type, keys).into_architecture();
        architecture.unwrap().first_position()
    }

    #[test]
    fn positions_start_where_transformers_starts_them() {
        assert_eq!(first_position("bert", json!({})), 0);
        assert_eq!(first_position("bert", json!({"pad_token_id": 3})), 0);
        for model_type in ["roberta", "xlm-roberta", "camembert"] {
            assert_eq!(first_position(model_type, json!({})), 2);
            assert_eq!(first_position(model_type, json!({"pad_token_id": null})), 2);
            assert_eq!(first_position(model_type, json!({"pad_token_id": 0})), 1);
        }
    }

    #[test]
    fn a_decoder_is_refused() {
        let decoder = config("bert", json!({"is_decoder": true}));
        let error = decoder.into_architecture().unwrap_err();
        assert!(error.to_string().contains("decoder"));
    }

    #[test]
    fn a_model_keeps_the_encoder_that_it_was_trained_on() {
        let stored = config("roberta", json!({"pad_token_id": 0}));
        let stored = stored.into_architecture().unwrap();
        assert!(config("roberta", json!({})).describes(&stored));
        assert!(config("roberta", json!({"is_decoder": true})).describes(&stored));
        assert!(!config("roberta", json!({"pad_token_id": 1})).describes(&stored));
        assert!(!config("roberta", json!({"vocab_size": 7})).describes(&stored));
    }
}
