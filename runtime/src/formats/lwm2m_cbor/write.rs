//! The LwM2M CBOR writer.

use super::Lwm2mCbor;
use crate::encode::{Source, Writer, census};
use crate::formats::Written;
use crate::formats::cbor_values::Layout;
use crate::syntax::cbor::{ARRAY, MAP, UNSIGNED, write_head};
use crate::{Path, Type};

pub(crate) struct Maps;

impl Layout for Maps {
    #[inline(always)]
    fn payload<S: Source>(writer: &mut Writer<'_>, source: &S) -> Written {
        source.walk::<Lwm2mCbor>(writer)?;
        if !writer.state.opened {
            writer.byte(MAP);
        }
        Ok(())
    }

    #[inline(always)]
    fn container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written {
        let (count, outer) = (census::children(writer, contents), writer.state.depth);
        // The grammar has no empty map. Its contents write nothing, but may hold a fault.
        if count > 0 {
            if writer.path != Path::ROOT {
                key(writer);
            }
            write_head(writer, MAP, count as u64);
            (writer.state.opened, writer.state.depth) = (true, writer.path.depth() as u8);
        }
        contents.walk::<Lwm2mCbor>(writer)?;
        writer.state.depth = outer;
        Ok(())
    }

    #[inline(always)]
    fn introduce(writer: &mut Writer<'_>, _: Type) {
        key(writer);
    }
}

/// The IDs that lead from the enclosing map to the writer's path.
#[cfg_attr(for_speed, inline(always))]
fn key(writer: &mut Writer<'_>) {
    let path = writer.path;
    if !core::mem::replace(&mut writer.state.opened, true) {
        writer.byte(MAP | 1);
    }
    if writer.state.depth == 0 && path.depth() > 1 {
        writer.byte(ARRAY | path.depth() as u8);
        for level in 0..path.depth() - 1 {
            write_head(writer, UNSIGNED, path.id(level).into());
        }
    }
    write_head(writer, UNSIGNED, path.last().into());
}
