//! One run: a time of trouble, perhaps a siege, and then a calm in which all must come right.

mod calm;
mod siege;
mod trouble;

use crate::world::World;

pub(crate) fn run(world: &mut World) {
    world.boot();
    trouble::run(world);
    if world.setup.is_patient {
        siege::run(world);
    }
    calm::run(world);
}
