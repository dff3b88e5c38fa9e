//! Why one of a deployment's commands stopped, in the user's terms.

use hushpath_service::WeightsFault;

#[derive(Debug, thiserror::Error)]
pub enum DeployFailure {
    #[error("--output would overwrite {file}, which is not a plan; choose another file")]
    NotAPlan { file: String },
    #[error("{place}: {cause}")]
    Submission { place: String, cause: WeightsFault },
}
