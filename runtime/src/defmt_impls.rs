//! Defmt for the runtime's values and errors. None goes through `core::fmt`, so the words stay on the host.

use defmt::{Format, Formatter, write};

use crate::{
    Argument, Attributes, Bytes, Call, ContentFormat, Error, Mode, ObjectLink, Path, Refusal,
    Select, Text, Time, Timestamp, Type, Value,
};

/// Logs each variant of an enum as a text.
macro_rules! variants {
    ($ty:ty { $($variant:ident => $text:literal),* $(,)? }) => {
        impl Format for $ty {
            fn format(&self, f: Formatter<'_>) {
                match self {
                    $(Self::$variant => write!(f, $text),)*
                }
            }
        }
    };
}

variants!(Mode {
    Replace => "Replace",
    PartialUpdate => "PartialUpdate",
    Bootstrap => "Bootstrap",
    Report => "Report",
});

variants!(Select {
    Readable => "Readable",
    Writable => "Writable",
    All => "All",
});

variants!(Type {
    Integer => "Integer",
    Unsigned => "Unsigned",
    Time => "Time",
    Boolean => "Boolean",
    String => "String",
    CoreLink => "CoreLink",
    Float => "Float",
    Opaque => "Opaque",
    ObjectLink => "ObjectLink",
});

variants!(Refusal {
    BadRequest => "BadRequest",
    Unauthorized => "Unauthorized",
    NotFound => "NotFound",
    MethodNotAllowed => "MethodNotAllowed",
    NotAcceptable => "NotAcceptable",
    Incomplete => "Incomplete",
    TooLarge => "TooLarge",
    UnsupportedFormat => "UnsupportedFormat",
    Internal => "Internal",
    Unavailable => "Unavailable",
});

impl Format for Error {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{}: {}", self.path(), self.kind());
        if let Some(offset) = self.offset() {
            write!(f, ", at byte {=usize}", offset);
        }
        if let Some(needed) = self.needed() {
            write!(f, ", {=usize} bytes are needed", needed);
        }
    }
}

impl Format for Path {
    fn format(&self, f: Formatter<'_>) {
        match &*self.ids() {
            [] => write!(f, "/"),
            ids => ids.iter().for_each(|id| write!(f, "/{=u16}", id)),
        }
    }
}

impl Format for ContentFormat {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "ContentFormat({=u16})", self.number());
    }
}

impl Format for ObjectLink {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{=u16}:{=u16}", self.object_id(), self.instance_id());
    }
}

/// Unix seconds.
impl Format for Time {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "Time({=i64})", self.unix());
    }
}

impl Format for Timestamp {
    fn format(&self, f: Formatter<'_>) {
        match self.is_relative() {
            true => write!(f, "{=i64} us from now", self.micros()),
            false => write!(f, "{=i64} us from 1970", self.micros()),
        }
    }
}

impl Format for Bytes<'_> {
    fn format(&self, f: Formatter<'_>) {
        if let Some(bytes) = self.as_slice() {
            return write!(f, "{=[u8]}", bytes);
        }
        let mut is_first = true;
        write!(f, "[");
        self.for_each_chunk(|chunk| {
            for byte in chunk {
                match core::mem::take(&mut is_first) {
                    true => write!(f, "{=u8}", byte),
                    false => write!(f, ", {=u8}", byte),
                }
            }
        });
        write!(f, "]");
    }
}

impl Format for Text<'_> {
    fn format(&self, f: Formatter<'_>) {
        // Each chunk of a text ends between two characters.
        self.bytes().for_each_chunk(|chunk| {
            write!(f, "{=str}", core::str::from_utf8(chunk).unwrap_or_default());
        });
    }
}

impl Format for Value<'_> {
    fn format(&self, f: Formatter<'_>) {
        match self {
            Self::Integer(value) => write!(f, "{=i64}", value),
            Self::Unsigned(value) => write!(f, "{=u64}", value),
            Self::Time(value) => write!(f, "{}", value),
            Self::Boolean(value) => write!(f, "{=bool}", value),
            Self::String(value) => write!(f, "{}", value),
            Self::Float32(value) => write!(f, "{=f32}", value),
            Self::Float(value) => write!(f, "{=f64}", value),
            Self::Opaque(value) => write!(f, "{}", value),
            Self::ObjectLink(value) => write!(f, "{}", value),
        }
    }
}

impl Format for Attributes {
    fn format(&self, f: Formatter<'_>) {
        macro_rules! each_that_is_set {
            ($($name:ident => $text:literal),*) => {$(
                if let Some(value) = self.$name() {
                    write!(f, $text, value);
                }
            )*};
        }
        write!(f, "Attributes {{");
        each_that_is_set!(
            pmin => " pmin={}", pmax => " pmax={}", gt => " gt={}", lt => " lt={}", st => " st={}",
            epmin => " epmin={}", epmax => " epmax={}", edge => " edge={}", con => " con={}",
            hqmax => " hqmax={}"
        );
        write!(f, " }}");
    }
}

impl Format for Argument<'_> {
    fn format(&self, f: Formatter<'_>) {
        match self.value() {
            Some(value) => write!(f, "{=u8}='{=str}'", self.id(), value),
            None => write!(f, "{=u8}", self.id()),
        }
    }
}

impl Format for Call<'_> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "Execute {}", self.path());
        self.arguments().for_each(|each| write!(f, " {}", each));
        if let Some(server) = self.server() {
            write!(f, " from server {=u16}", server);
        }
    }
}

#[cfg(feature = "link-format")]
variants!(crate::link_format::Lwm2mVersion {
    V1_0 => "1.0",
    V1_1 => "1.1",
    V1_2 => "1.2",
});

#[cfg(feature = "heapless")]
mod fixed {
    use super::{Format, Formatter, write};
    use crate::{CapacityError, FixedBytes, FixedMap, FixedString};

    impl Format for CapacityError {
        fn format(&self, f: Formatter<'_>) {
            write!(f, "CapacityError");
        }
    }

    impl<const N: usize> Format for FixedString<N> {
        fn format(&self, f: Formatter<'_>) {
            self.as_str().format(f);
        }
    }

    impl<const N: usize> Format for FixedBytes<N> {
        fn format(&self, f: Formatter<'_>) {
            write!(f, "{=[u8]}", self.as_slice());
        }
    }

    impl<T: Format, const N: usize> Format for FixedMap<T, N> {
        fn format(&self, f: Formatter<'_>) {
            write!(f, "{{");
            for (index, (id, value)) in self.iter().enumerate() {
                match index {
                    0 => write!(f, "{=u16}: {}", id, value),
                    _ => write!(f, ", {=u16}: {}", id, value),
                }
            }
            write!(f, "}}");
        }
    }
}

#[cfg(feature = "handler")]
mod handler {
    use super::{Format, Formatter, write};
    use crate::handler::{Caller, Code, Method, Notification, Piece, Response};

    variants!(Method {
        Get => "Get",
        Post => "Post",
        Put => "Put",
        Delete => "Delete",
        Fetch => "Fetch",
        IPatch => "IPatch",
    });

    impl Format for Caller {
        fn format(&self, f: Formatter<'_>) {
            match self {
                Self::Server(id) => write!(f, "Server({=u16})", id),
                Self::Bootstrap => write!(f, "Bootstrap"),
            }
        }
    }

    impl Format for Code {
        fn format(&self, f: Formatter<'_>) {
            let code = u8::from(*self);
            write!(f, "{=u8}.{=u8:02}", code >> 5, code & 0x1F);
        }
    }

    /// Without the payload's bytes, which may be many, or secret.
    impl Format for Response<'_> {
        fn format(&self, f: Formatter<'_>) {
            write!(f, "{}", self.code());
            if let Some(format) = self.content_format() {
                let (sent, total) = (self.payload().len(), self.total_len());
                write!(
                    f,
                    ", {=usize} of {=usize} bytes in format {=u16}",
                    sent, total, format
                );
            }
            if let Some(location) = self.location() {
                write!(f, ", created {}", location);
            }
            if let Some(number) = self.observe() {
                write!(f, ", Observe {=u32}", number);
            }
            if let Some(cause) = self.cause() {
                write!(f, ", {}", cause);
            }
        }
    }

    impl Format for Notification<'_> {
        fn format(&self, f: Formatter<'_>) {
            let (server, token) = (self.server(), self.token());
            write!(
                f,
                "{}, to server {=u16} with token {=[u8]:02x}",
                self.response(),
                server,
                token
            );
        }
    }

    impl Format for Piece<'_> {
        fn format(&self, f: Formatter<'_>) {
            write!(
                f,
                "{=usize} bytes from byte {=usize}",
                self.bytes.len(),
                self.offset
            );
            if self.is_last {
                write!(f, ", the last");
            }
        }
    }
}
