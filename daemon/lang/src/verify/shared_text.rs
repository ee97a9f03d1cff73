//! Makes values of the strings that every run shares: the model's literals, and the cells' values.
//!
//! To do that anew each time takes an allocation and an atomic count, for which threads that verify
//! side by side contend. So each thread remembers the last few.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

const SLOT_BITS: u32 = 8;

type Slots = [Option<Rc<Arc<str>>>; 1 << SLOT_BITS];

thread_local! {
    static KNOWN: RefCell<Slots> = const { RefCell::new([const { None }; 1 << SLOT_BITS]) };
}

pub fn shared_text(text: &Arc<str>) -> Rc<Arc<str>> {
    let hash = (text.as_ptr().addr() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    KNOWN.with_borrow_mut(|known| {
        let slot = &mut known[(hash >> (64 - SLOT_BITS)) as usize];
        slot.take_if(|other| !Arc::ptr_eq(other, text));
        Rc::clone(slot.get_or_insert_with(|| Rc::new(Arc::clone(text))))
    })
}
