//! `hushpath withdraw`.

use clap::Args;
use hushpath_service::{Client, Error, Receipt, Refusal};

use super::member::Member;
use super::outcome::{OutcomeFile, Revisions};
use crate::failure::Failure;
use crate::progress::{note, spin};

#[derive(Args)]
pub struct Withdraw {
    /// Return only once no answer includes your weights
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    member: Member,
    #[command(flatten)]
    outcome: OutcomeFile,
}

impl Withdraw {
    pub fn run(&self) -> Result<(), Failure> {
        self.outcome.record(self.member.files(), |revisions| self.withdraw(revisions))
    }

    fn withdraw(&self, revisions: &mut Revisions) -> Result<(), Failure> {
        let client = self.member.client()?;
        let receipt = spin("withdrawing", || withdraw_under_any_plan(&client))?;
        revisions.revision = Some(receipt.revision());
        revisions.newest_revision = revisions.revision;
        let revision = receipt.revision();
        note!(
            "your weights are withdrawn, as revision {revision}; the holders have erased your \
             shares, unless hushpath status reports a fault of a disk"
        );
        if let uncovered @ 1.. = receipt.uncovered_arcs() {
            note!("queries are refused until other owners cover {uncovered} arc(s)");
        }
        if self.wait {
            spin("factorising", || receipt.wait())?;
        }
        Ok(())
    }
}

/// An owner who is leaving should not have to fetch the latest map first.
fn withdraw_under_any_plan(client: &Client) -> Result<Receipt, Error> {
    match client.withdraw() {
        Err(refused @ Error::Refused { refusal: Refusal::Plan { .. }, .. }) => {
            client.follow()?.ok_or(refused)?.withdraw()
        }
        outcome => outcome,
    }
}
