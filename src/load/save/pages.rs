//! Workers write a list. A task spells each *page* of [`ROWS_PER_PART`] rows.
//!
//! In a folder a page is a file, which the same task writes. In one file of text, a page's place is known only once
//! those before it are spelled, so it stays on its worker for a second task to write.

use serde::{Deserialize, Serialize};

use crate::data::store::{MAX_PARTS, Part, Receipt, Staged};
use crate::data::{Matrix, Resources, Result};
use crate::io::write::{Finished, ListFormat, ListTarget, ListWriter, OutputFile, ROWS_PER_PART};
use crate::load::reach;
use crate::runtime::{Context, Kept, Task, Work};

/// A list that workers are writing.
pub(crate) struct SharedList {
    list: ListWriter,
    /// The one file, or each part of the folder.
    staged: Vec<Staged>,
    /// Where the next page goes.
    next: Part,
}

impl SharedList {
    /// Gives the list back if workers can't write it.
    pub fn open(context: &Context<'_>, mut list: ListWriter, rows: u64) -> Result<Result<Self, ListWriter>> {
        let pages = rows.div_ceil(ROWS_PER_PART);
        let syncs = reach::must_sync(context);
        let staged = match &mut list.target {
            _ if pages == 0 => Vec::new(),
            ListTarget::Folder(folder) if reach::may_write(context, folder.has_a_url()) => {
                folder.share(pages as usize, syncs)?
            }
            ListTarget::File(file, ListFormat::Text { .. })
                if pages <= MAX_PARTS && reach::may_write(context, file.has_a_url()) =>
            {
                Vec::from_iter(file.share(syncs)?)
            }
            _ => Vec::new(),
        };
        if !staged.is_empty() && reach::can_write(context, &staged[0])? {
            return Ok(Ok(Self { list, staged, next: Part::ONLY }));
        }
        if let ListTarget::Folder(folder) = &mut list.target {
            folder.unshare();
        }
        Ok(Err(list))
    }

    /// Writes the next pages, whose bytes these tasks give.
    pub fn write<T: Task<Output = Kept<Matrix>>>(&mut self, context: &Context<'_>, pages: Vec<Work<T>>) -> Result<()> {
        match &mut self.list.target {
            ListTarget::File(file, _) => write_text(context, file, &self.staged[0], &mut self.next, pages),
            ListTarget::Folder(folder) => {
                let numbers = self.next.number..self.next.number + pages.len();
                self.next.number = numbers.end;
                let tasks = numbers.zip(pages).map(|(number, page)| {
                    (number, page.then(WritePage { staged: self.staged[number].clone(), part: Part::ONLY }))
                });
                context.run(tasks, |number, receipt| folder.accept(number, receipt))
            }
            ListTarget::Memory => unreachable!("a list in memory is not shared"),
        }
    }

    pub fn finish(self) -> Result<Finished> {
        self.list.finish_shared()
    }
}

fn write_text<T: Task<Output = Kept<Matrix>>>(
    context: &Context<'_>,
    file: &mut OutputFile,
    staged: &Staged,
    next: &mut Part,
    pages: Vec<Work<T>>,
) -> Result<()> {
    let tasks = context.run_all(pages)?.into_iter().map(|text| {
        let part = *next;
        *next = Part { number: part.number + 1, offset: part.offset + text.0.byte_len() as u64 };
        ((), Work::new(WritePage { staged: staged.clone(), part }, text, 0))
    });
    context.run(tasks, |(), receipt| file.accept(receipt))
}

/// Writes a page's bytes.
#[derive(Serialize, Deserialize)]
pub(crate) struct WritePage {
    staged: Staged,
    part: Part,
}

impl Task for WritePage {
    const NAME: &'static str = "write-page";
    type Input = Kept<Matrix>;
    type Output = Receipt;

    fn run(&self, resources: &Resources, Kept(page): Kept<Matrix>) -> Result<Receipt> {
        resources.store().write_part(&self.staged, self.part, page.shared_bytes().expect("a page is one row"))
    }
}
