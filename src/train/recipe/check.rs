//! Refuses a recipe that cannot work, before any time is spent on it.

use std::path::Path;

use super::read::resolve;
use super::tables::{Data, Recipe};
use crate::error::{Result, invalid};
use crate::model::algorithm::Algorithm;
use crate::model::method::Method;

impl Recipe {
    pub fn check(&self) -> Result<()> {
        self.check_variables()?;
        self.check_method()?;
        self.check_treebanks()?;
        self.check_numbers()
    }

    /// Reports a path that starts with a variable which is not set.
    fn check_variables(&self) -> Result<()> {
        let mut paths: Vec<_> = self.all_treebanks().iter().flat_map(Data::paths).collect();
        paths.extend(self.training.models());
        if let Some(teacher) = &self.teacher {
            paths.extend(&teacher.texts);
            paths.extend(teacher.models());
            paths.extend(&teacher.answers);
        }
        for path in paths {
            resolve(path, Path::new(""))?;
        }
        Ok(())
    }

    fn check_method(&self) -> Result<()> {
        let method = self.method;
        self.linear.check(method)?;
        let parsers = self.linear.parsers(method);
        if self
            .output
            .parser
            .is_some_and(|parser| !parsers.contains(&parser))
        {
            let names: Vec<String> = parsers.iter().map(Algorithm::to_string).collect();
            return Err(invalid!(
                "output.parser must be one that {method} has: {}",
                names.join(", ")
            ));
        }
        let builds_on_a_model = self.training.models().next().is_some() || self.teacher.is_some();
        if method != Method::Neural && builds_on_a_model {
            return Err(invalid!(
                "{method} starts afresh: it takes no model to adapt, and no teacher"
            ));
        }
        require(
            self.training.models().count() <= 1,
            "a model that is adapted brings its own heads: leave out training.init_heads",
        )
    }

    fn check_treebanks(&self) -> Result<()> {
        require(
            !self.data.has_keys_for_a_list(),
            "name, about, segmentation_only, weight and also_teaches are keys of [[treebanks]], \
             and not of [data]",
        )?;
        let Some(first) = self.treebanks.first() else {
            return Ok(());
        };
        require(
            self.data == Data::default(),
            "a recipe has either [data] or a list of [[treebanks]], each with its own paths",
        )?;
        require(
            self.method == Method::Neural && self.teacher.is_none(),
            "a list of treebanks needs the neural method, and takes no teacher",
        )?;
        require(
            !first.segmentation_only,
            "the first treebank is the model's default, so it must have trees",
        )?;
        for treebank in &self.treebanks {
            require(
                !treebank.name.is_empty(),
                "each of [[treebanks]] needs a name",
            )?;
            self.check_listed(treebank)
                .map_err(|error| error.at(format_args!("treebank {}", treebank.name)))?;
        }
        Ok(())
    }

    fn check_listed(&self, treebank: &Data) -> Result<()> {
        let listed = self.treebanks.iter();
        let namesakes = listed
            .clone()
            .filter(|other| other.name.eq_ignore_ascii_case(&treebank.name));
        require(namesakes.count() == 1, "another treebank has this name")?;
        require(treebank.train.is_some(), "it needs the key train")?;
        require(
            treebank.weight.is_none_or(is_positive),
            "its weight must be above 0",
        )?;
        let is_listed = |name: &String| listed.clone().any(|other| other.name == *name);
        require(
            treebank.also_teaches.as_ref().is_none_or(is_listed),
            "also_teaches must name a treebank of the list",
        )
    }

    fn check_numbers(&self) -> Result<()> {
        let Self {
            encoder,
            training,
            signals,
            ..
        } = self;
        require(
            training.epochs > 0 && signals.epochs > 0,
            "training.epochs and signals.epochs must be at least 1",
        )?;
        require(
            (1..=1024).contains(&encoder.rank),
            "encoder.rank must be 1 to 1024",
        )?;
        require(
            encoder.top_layers != Some(0),
            "encoder.top_layers must be at least 1",
        )?;

        let rates = [
            training.learning_rate,
            encoder.peak_learning_rate(),
            training.clip,
            signals.learning_rate,
        ];
        require(
            rates.into_iter().all(is_positive),
            "learning rates and training.clip must be above 0",
        )?;

        let dropouts = [training.dropout, encoder.dropout, signals.dropout];
        require(
            dropouts.iter().all(|rate| (0.0..1.0).contains(rate)),
            "dropout must be at least 0 and below 1",
        )?;

        let fractions = [
            training.warm_up,
            training.weight_decay,
            signals.weight_decay,
            training.tokenised.into(),
            training.unparagraphed.into(),
            training.lowercased.into(),
            training.masked.into(),
            training.sampling_exponent,
        ];
        require(
            fractions.into_iter().all(is_fraction),
            "warm_up, weight_decay, tokenised, unparagraphed, lowercased, masked and \
             sampling_exponent must be 0 to 1",
        )?;

        let weights = [
            training.average,
            training.boundary_weight,
            training.auxiliary_weight,
            signals.weight,
        ];
        require(
            weights
                .into_iter()
                .all(|weight| weight == 0.0 || is_positive(weight)),
            "average, boundary_weight, auxiliary_weight and signals.weight must be at least 0",
        )?;

        require(training.longest >= 4, "training.longest must be at least 4")?;
        if let Some(parsers) = &training.parsers {
            require(!parsers.is_empty(), "training.parsers must name a parser")?;
        }
        if let Some(teacher) = &self.teacher {
            require(
                is_fraction(teacher.share.into()) && is_positive(teacher.temperature.into()),
                "teacher.share must be 0 to 1, and teacher.temperature above 0",
            )?;
            require(
                is_fraction(teacher.gold_ending) && is_fraction(teacher.keep) && teacher.keep > 0.0,
                "teacher.gold_ending must be 0 to 1, and teacher.keep above 0 and at most 1",
            )?;
            require(
                (1..=1000).contains(&teacher.gold_repeats),
                "teacher.gold_repeats must be 1 to 1000",
            )?;
        }
        Ok(())
    }
}

fn require(holds: bool, rule: &str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(invalid!("{rule}"))
    }
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

fn is_fraction(value: f64) -> bool {
    (0.0..=1.0).contains(&value)
}
