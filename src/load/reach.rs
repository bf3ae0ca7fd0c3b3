//! Which of the user's plain paths the workers can open for themselves.

use serde::{Deserialize, Serialize};

use crate::data::matrix::Whereabouts;
use crate::data::store::{Staged, StoredFile};
use crate::data::{Matrix, Resources, Result};
use crate::io::{Input, InputPart, Source, npy};
use crate::runtime::{Context, Site, Task, Work};

/// NumPy's header for a matrix is far shorter.
const NPY_HEADER_BYTES: usize = 4096;

/// An input's files, for tasks to read. It is absent if no worker would gain by that.
pub(super) fn parts_for_workers(context: &Context<'_>, input: &Input) -> Result<Option<Vec<InputPart>>> {
    let site = context.site();
    if site == Site::ThisProcess {
        return Ok(None);
    }
    let parts = input.unread(context, site != Site::Anywhere)?;
    if site == Site::NearMachines
        && let Some(Whereabouts::Stored(window)) = parts.iter().flatten().next().map(|part| part.bytes.whereabouts())
        && !all_see(context, Look::Input(window.file))?
    {
        return input.unread(context, false);
    }
    Ok(parts)
}

/// The array in a `.npy` file that workers can read where it lies.
pub(super) fn stored_array(context: &Context<'_>, input: &Input) -> Result<Option<Matrix>> {
    Ok(match parts_for_workers(context, input)?.as_deref() {
        Some([part]) => array_in(context, part)?,
        _ => None,
    })
}

pub(super) fn array_in(context: &Context<'_>, InputPart { name, bytes }: &InputPart) -> Result<Option<Matrix>> {
    let start = context.fetch(&bytes.part(0..bytes.columns().min(NPY_HEADER_BYTES)))?;
    Ok(npy::in_place(&Source::of_matrix(name, &start), bytes))
}

/// Whether workers might write an output. A standing cluster's write only what has a URL.
pub(super) fn may_write(context: &Context<'_>, has_a_url: bool) -> bool {
    match context.site() {
        Site::ThisProcess => false,
        Site::ThisMachine | Site::NearMachines => true,
        Site::Anywhere => has_a_url,
    }
}

/// Whether a worker's machine may fail while the job goes on or can be resumed, and take unsynced writes with it.
pub(super) fn must_sync(context: &Context<'_>) -> bool {
    context.site() != Site::ThisMachine || context.ledger().is_stored()
}

/// Whether workers can write an output that they [`may_write`].
pub(super) fn can_write(context: &Context<'_>, staged: &Staged) -> Result<bool> {
    if context.site() == Site::NearMachines { all_see(context, Look::Output(staged.clone())) } else { Ok(true) }
}

/// Asks the workers that are here. One that comes later and can't see the file leaves its tasks to the others.
fn all_see(context: &Context<'_>, look: Look) -> Result<bool> {
    let tasks = (0..context.plan().workers).map(|_| Work::new(look.clone(), (), 0));
    Ok(context.run_all(tasks)?.into_iter().all(|sees| sees))
}

/// Says whether its worker sees a file.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Look {
    Input(StoredFile),
    Output(Staged),
}

impl Task for Look {
    const NAME: &'static str = "look";
    type Input = ();
    type Output = bool;

    fn run(&self, resources: &Resources, (): ()) -> Result<bool> {
        Ok(match self {
            Self::Input(file) => resources.store().list(&file.url).is_ok_and(|found| found == [file.clone()]),
            Self::Output(staged) => resources.store().open_staged(staged).is_ok(),
        })
    }
}
