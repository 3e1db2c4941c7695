//! Sorts candle's errors into rhetor's.

use candle_core::Error as CandleError;

use crate::error::{Error, first_line};

const OUT_OF_MEMORY: &str = "the GPU is out of memory: lower --batch, or use --device cpu. In \
    training you can also lower network.window, training.longest or encoder.top_layers";

/// How CUDA, cuBLAS and Metal say it. candle passes on only their words.
const OUT_OF_MEMORY_MARKS: [&str; 4] = [
    "CUDA_ERROR_OUT_OF_MEMORY",
    "CUBLAS_STATUS_ALLOC_FAILED",
    "Failed to create metal resource: Buffer",
    "Insufficient Memory",
];

#[doc(hidden)]
impl From<CandleError> for Error {
    fn from(error: CandleError) -> Self {
        match error {
            CandleError::WithBacktrace { inner, .. } => Self::from(*inner),
            CandleError::Cuda(_) | CandleError::Metal(_) if is_out_of_memory(&error) => {
                Self::Device(format!("{OUT_OF_MEMORY} ({})", first_line(&error)))
            }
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

fn is_out_of_memory(error: &CandleError) -> bool {
    let message = error.to_string();
    OUT_OF_MEMORY_MARKS
        .iter()
        .any(|mark| message.contains(mark))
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
        let error = Error::from(CandleError::Cuda("no kernel image".into()).bt());
        assert!(
            matches!(&error, Error::Device(message) if message == "no kernel image"),
            "{error:?}"
        );
    }

    #[test]
    fn running_out_of_memory_says_what_to_lower() {
        let of_cuda = r#"DriverError(CUDA_ERROR_OUT_OF_MEMORY, "out of memory")"#;
        let of_metal = "Failed to create metal resource: Buffer".to_owned();
        for cause in [
            CandleError::Cuda(of_cuda.into()),
            CandleError::Metal(of_metal.into()),
        ] {
            let error = Error::from(cause.bt());
            assert!(
                matches!(&error, Error::Device(message) if message.contains("lower --batch")),
                "{error:?}"
            );
        }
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
