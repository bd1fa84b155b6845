mod operations;
mod workloads;

fn main() {
    let a: Vec<String> = std::env::args().collect();
    let case = operations::all().into_iter().find(|c| c.workload == a[1] && c.format == a[2]).unwrap();
    (if a[3] == "encode" { case.encode } else { case.decode })(a[4].parse().unwrap());
}
