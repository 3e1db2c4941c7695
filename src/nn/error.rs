//! Sorts candle's errors into rhetor's.

use candle_core::Error as CandleError;

use crate::error::{Error, first_line};

#[doc(hidden)]
impl From<CandleError> for Error {
    fn from(error: CandleError) -> Self {
        match error {
            CandleError::WithBacktrace { inner, .. } => Self::from(*inner),
            CandleError::Cuda(_)
            | CandleError::Metal(_)
            | CandleError::NotCompiledWithCudaSupport
            | CandleError::NotCompiledWithMetalSupport => Self::Device(first_line(&error)),
            CandleError::WrappedContext { wrapped, .. } => match wrapped.downcast::<Self>() {
                Ok(carried) => *carried,
                Err(cause) => tensor_error(cause),
            },
            other => tensor_error(other.into()),
        }
    }
}

fn tensor_error(cause: Box<dyn std::error::Error + Send + Sync>) -> Error {
    let message = format!(
        "a tensor operation failed, which is a bug in rhetor: {}",
        first_line(&cause)
    );
    Error::Tensor { message, cause }
}

/// Lets one of our errors pass through candle's code, and come out as it was.
pub(super) fn carry(error: Error) -> CandleError {
    CandleError::WrappedContext {
        wrapped: error.into(),
        context: String::new(),
    }
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;

    use candle_core::{DType, Device, Tensor};

    use super::*;

    #[test]
    fn a_shape_bug_is_no_device_error_and_keeps_its_cause() {
        let matrix = Tensor::zeros((2, 3), DType::F32, &Device::Cpu).unwrap();
        let error = Error::from(matrix.matmul(&matrix).unwrap_err()).at("essay.txt");
        assert!(matches!(error, Error::Tensor { .. }), "{error:?}");
        assert!(
            error
                .to_string()
                .starts_with("essay.txt: a tensor operation failed")
        );
        assert!(error.to_string().contains("shape mismatch"));
        assert!(error.source().unwrap().is::<CandleError>());
    }

    #[test]
    fn a_failure_of_the_driver_is_a_device_error() {
        let error = Error::from(CandleError::Cuda("out of memory".into()).bt());
        assert!(
            matches!(&error, Error::Device(message) if message == "out of memory"),
            "{error:?}"
        );
    }

    #[test]
    fn our_own_error_passes_through_candle_unchanged() {
        let error = Error::from(carry(Error::Model("a tensor is missing".into())));
        assert!(
            matches!(&error, Error::Model(message) if message == "a tensor is missing"),
            "{error:?}"
        );
    }
}
