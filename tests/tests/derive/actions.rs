//! Executable resources.

use lwm2m_runtime::__private::{Actions, Fields};
use lwm2m_runtime::Path;
use lwm2m_runtime::prelude::*;

#[derive(Lwm2mObject)]
#[lwm2m(id = 1, actions = CounterActions<A>)]
#[lwm2m(execute(id = 5, method = r#move), execute(id = 4, method = execute, mandatory))]
struct Counter<A> {
    #[lwm2m(id = 0)]
    count: A,
}

trait CounterActions<A> {
    const SUPPORTED: &'static [u16];
    fn execute(&mut self, instance: &mut Counter<A>, call: &Call<'_>) -> Result<(), Refusal>;
    fn r#move(&mut self, instance: &mut Counter<A>, call: &Call<'_>) -> Result<(), Refusal>;
}

struct App;

impl CounterActions<u8> for App {
    const SUPPORTED: &'static [u16] = &[5];

    fn execute(&mut self, instance: &mut Counter<u8>, call: &Call<'_>) -> Result<(), Refusal> {
        instance.count = call.arguments().map(|argument| argument.id()).sum();
        Ok(())
    }

    fn r#move(&mut self, _: &mut Counter<u8>, _: &Call<'_>) -> Result<(), Refusal> {
        Err(Refusal::Unavailable)
    }
}

#[test]
fn each_id_reaches_its_method() {
    let mut counter = Counter { count: 0 };
    let call = Call::new(Path::resource(1, 0, 4), b"3,4").unwrap();
    let results = [4, 5, 0].map(|id| counter.execute(&mut App, id, &call));
    assert_eq!(
        results,
        [Ok(()), Err(Refusal::Unavailable), Err(Refusal::NotFound)]
    );
    assert_eq!(counter.count, 7);
    assert_eq!(<Counter<u8> as Actions<App>>::SUPPORTED, [5]);
}

#[test]
fn the_table_lists_actions_by_id() {
    let actions = Counter::<u8>::INFO
        .actions
        .iter()
        .map(|action| (action.id, action.mandatory));
    assert_eq!(actions.collect::<Vec<_>>(), [(4, true), (5, false)]);
}
