use crate::mesh::simplex::{Point, dot};
use crate::mesh::{Nodal, Probes};
use crate::parallel::testing::on_ranks;
use crate::specimen::{CANTILEVER, Random, SIZE, assert_near, block, distributed, setup};

#[test]
fn probes_read_a_field_on_any_rank_and_skip_points_outside() {
    on_ranks(&[1, 3], |comm| {
        for counts in [&[5, 4][..], &[3, 2, 2]] {
            let uniform = distributed(comm, &setup(comm, block(counts, 0.2), CANTILEVER, &[]).domain);
            let ball = Nodal { values: uniform.points.iter().map(|&x| dot(x, x) - 0.1).collect(), width: 1 };
            let (graded, _) = uniform.adapted(&uniform, &ball, 1, 2, &[]);
            let linear = |point: Point| dot(point, [1.0, -2.0, 3.0]) + 0.5;
            let field: Vec<f64> = graded.points.iter().copied().map(linear).collect();

            let mut random = Random(comm.rank() as u64);
            let mut points = vec![[2.0 * SIZE[0], 0.5, 0.0], [0.0; 3], [SIZE[0], SIZE[1], 0.0]];
            points.extend((0..100).map(|_| random.point_in_block(counts.len())));
            points.truncate(if comm.rank() == 1 { 1 } else { points.len() });
            let probes = Probes::new(&graded, &points);
            let mut found: Vec<_> = probes.read(&field).collect();
            found.sort_by_key(|&(point, _)| point);
            assert!(found.iter().map(|&(point, _)| point).eq(1..points.len()));
            assert_eq!(probes.found(), points.len() - 1);
            found.into_iter().for_each(|(point, value)| assert_near(value, linear(points[point]), 1e-12));
        }
    });
}
