//! `#[derive(ObjectSet)]`, for a struct whose fields are different objects.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Data, DeriveInput, Fields, Type};

use crate::app::App;
use crate::arguments::{Arguments, Place};
use crate::errors::Errors;
use crate::output::{self, at, impl_header};
use crate::types;

static STRUCT: Place = Place {
    name: "the struct",
    examples: &["app = Board", "crate = path::to::lwm2m_runtime"],
    neighbour: Some(&FIELD),
};

static FIELD: Place = Place {
    name: "a field",
    examples: &["actions", "hooks", "fixed", "skip"],
    neighbour: Some(&STRUCT),
};

struct Member<'a> {
    field: &'a Ident,
    ty: &'a Type,
    is_fixed: bool,
    has_actions: bool,
    has_hooks: bool,
}

pub(crate) fn derive(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let arguments = Arguments::of(&input.attrs, &STRUCT, &mut errors);
    let runtime = arguments
        .get("crate")
        .and_then(|argument| argument.path(&mut errors));
    let members = members(input, &mut errors);
    let app = arguments
        .get("app")
        .and_then(|argument| argument.parse("a type of your own", &mut errors));
    let items = expand(input, &members, app.as_ref());
    output::scope(runtime.as_ref(), &items, &errors)
}

fn members<'a>(input: &'a DeriveInput, errors: &mut Errors) -> Vec<Member<'a>> {
    let Data::Struct(syn::DataStruct {
        fields: Fields::Named(fields),
        ..
    }) = &input.data
    else {
        errors.add(
            &input.ident,
            "a set is a struct with named fields, one for each object",
        );
        return Vec::new();
    };
    let member = |field: &'a syn::Field| {
        let arguments = Arguments::of(&field.attrs, &FIELD, errors);
        arguments.lacks("skip").then_some(Member {
            field: field.ident.as_ref()?,
            ty: &field.ty,
            is_fixed: !arguments.lacks("fixed"),
            has_actions: arguments.has("actions"),
            has_hooks: arguments.has("hooks"),
        })
    };
    fields.named.iter().filter_map(member).collect()
}

/// A `match` from each member's object ID to its `arm`, if it has one.
fn by_id(
    members: &[Member<'_>],
    arm: impl Fn(&Member<'_>) -> Option<TokenStream>,
    otherwise: TokenStream,
) -> TokenStream {
    let arms = members.iter().filter_map(|member| {
        let (id, arm) = (id_of(member), arm(member)?);
        Some(quote!(_ if __object == #id => #arm,))
    });
    quote!(match () { #(#arms)* _ => #otherwise })
}

fn id_of(Member { ty, .. }: &Member<'_>) -> TokenStream {
    quote_spanned!(at(ty)=> <#ty as __private::Member>::ID)
}

fn lookup(members: &[Member<'_>], arm: impl Fn(&Member<'_>) -> Option<TokenStream>) -> TokenStream {
    by_id(members, arm, quote!(::core::option::Option::None))
}

fn expand(input: &DeriveInput, members: &[Member<'_>], app: Option<&App>) -> TokenStream {
    let erased = |method: TokenStream, borrow: TokenStream| {
        lookup(members, |Member { field, ty, .. }| {
            let call =
                quote_spanned!(at(ty)=> <#ty as __private::Member>::#method(#borrow self.#field));
            Some(quote!(::core::option::Option::Some(#call)))
        })
    };
    let borrowed = erased(quote!(erased), quote!(&));
    let exclusive = erased(quote!(erased_mut), quote!(&mut));
    let population = lookup(members, |member| {
        let Member { field, ty, .. } = member;
        let call =
            quote_spanned!(at(ty)=> <#ty as __private::Changeable>::population(&mut self.#field));
        (!member.is_fixed).then_some(call)
    });
    let serves = serves(input, members, app.is_some());
    let checks = app.map(|app| checks(input, members, app));
    let infos = members
        .iter()
        .map(|Member { ty, .. }| quote_spanned!(at(ty)=> <#ty as __private::Member>::INFO));
    let ids = members.iter().map(id_of);
    let hidden = impl_header(input, None, &quote!(__private::Members), &[]);
    let public = impl_header(input, None, &quote!(__lwm2m::ObjectSet), &[]);
    let evaluation = output::evaluation(input, &quote!(__lwm2m::ObjectSet));
    quote! {
        use __lwm2m::__private;

        #hidden {
            fn lwm2m_ids(&self) -> &'static [::core::primitive::u16] {
                const { &[#(#ids),*] }
            }

            fn lwm2m_member(&self, __object: ::core::primitive::u16) -> ::core::option::Option<&dyn __private::Instances> {
                #borrowed
            }

            fn lwm2m_member_mut(&mut self, __object: ::core::primitive::u16) -> ::core::option::Option<&mut dyn __private::Instances> {
                #exclusive
            }

            fn lwm2m_population(&mut self, __object: ::core::primitive::u16) -> ::core::option::Option<&mut dyn __private::Population> {
                #population
            }
        }

        #public {
            const INFO: __private::SetInfo = __private::SetInfo::of(&[#(#infos),*]);
        }

        __private::if_handler! { #serves #checks }

        #evaluation
    }
}

/// Refuses an application with behaviour for a member that does not opt into it.
fn checks(input: &DeriveInput, members: &[Member<'_>], app: &App) -> TokenStream {
    let mut checks = app.named_by(input);
    for member in members {
        let is_checked = !(member.has_actions && member.has_hooks);
        // A parameter conflicts for a reason of its own, which the advice below fits.
        if is_checked && !types::mentions_type_parameter(member.ty, &input.generics) {
            checks.extend(app.require_local(input, member.ty));
        }
    }
    for member in members {
        let ty = member.ty;
        // The field is an object or a container of them, and an alias may hide which.
        let mut forbid = |flag, bounds: [TokenStream; 2]| {
            checks.extend(bounds.map(|bound| app.forbid(input, &bound, flag, member.field)));
        };
        if !member.has_actions {
            let alone = quote!(#ty: __private::Actions<__App>);
            forbid(
                "actions",
                [alone, quote!(__App: __private::ActionsWithin<#ty>)],
            );
        }
        if !member.has_hooks {
            let alone = quote!(__App: __lwm2m::handler::Hooks<#ty>);
            forbid("hooks", [alone, quote!(__App: __private::HooksWithin<#ty>)]);
        }
    }
    checks
}

/// Routes the handler's events to the code that each member opts into.
fn serves(input: &DeriveInput, members: &[Member<'_>], names_app: bool) -> TokenStream {
    let object = |ty: &Type| quote_spanned!(at(ty)=> <#ty as __private::Member>::Object);
    let mut bounds = Vec::new();
    bounds.extend(names_app.then(|| quote!(Self: __private::Names<__App>)));
    for member in members {
        let object = object(member.ty);
        bounds.extend(
            member
                .has_actions
                .then(|| quote!(#object: __private::Actions<__App>)),
        );
        bounds.extend(
            (member.has_actions && names_app).then(|| quote!(#object: __private::Listed<__App>)),
        );
        bounds.extend(
            member
                .has_hooks
                .then(|| quote!(__App: __lwm2m::handler::Hooks<#object>)),
        );
    }
    let header = impl_header(
        input,
        Some(quote!(__App)),
        &quote!(__lwm2m::handler::Serves<__App>),
        &bounds,
    );
    let actions = lookup(members, |member| {
        let object = object(member.ty);
        let supported = quote!(<#object as __private::Actions<__App>>::SUPPORTED);
        member
            .has_actions
            .then(|| quote!(::core::option::Option::Some(#supported)))
    });
    let done = quote!(::core::result::Result::Ok(()));
    let event = |member: &Member<'_>| {
        let field = member.field;
        let arguments = quote!(&mut self.#field, __app, __path, __event);
        let act = member
            .has_actions
            .then(|| quote!(__private::act(#arguments)?;));
        let hook = member
            .has_hooks
            .then(|| quote!(__private::hook(#arguments)?;));
        Some(quote!({ #act #hook #done }))
    };
    let events = by_id(members, event, done.clone());
    let has_actions = members.iter().any(|member| member.has_actions);
    let has_hooks = members.iter().any(|member| member.has_hooks);
    quote! {
        #header {
            const HAS_ACTIONS: ::core::primitive::bool = #has_actions;
            const HAS_HOOKS: ::core::primitive::bool = #has_hooks;

            fn lwm2m_actions(__object: ::core::primitive::u16) -> ::core::option::Option<&'static [::core::primitive::u16]> {
                #actions
            }

            fn lwm2m_event(
                &mut self,
                __app: &mut __App,
                __object: ::core::primitive::u16,
                __path: &__lwm2m::Path,
                __event: &__private::Event<'_>,
            ) -> ::core::result::Result<(), __lwm2m::Refusal> {
                #events
            }
        }
    }
}
