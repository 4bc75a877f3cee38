!> Every engine's way into the hot loops of one instruction set.
!> Meson tracks only the last module of a file, so this comes last and engines use no other.
module pyplume_kernels_isa
   use pyplume_gaussian_isa, only: vertical_density
   use pyplume_particle_draws_isa, only: draw_starts
   use pyplume_particle_field_walk_isa, only: walk_in_field
   use pyplume_particle_spread_isa, only: spread_over_cells
   use pyplume_particle_tally_isa, only: take_member, to_mean
   use pyplume_particle_walk_isa, only: walk
   use pyplume_plume_kernel_isa, only: sum_plumes
   use pyplume_puff_kernel_isa, only: add_sweeps
   use pyplume_puff_section_isa, only: draught_density
   use pyplume_random_isa, only: random_bits, uniform_of
   use pyplume_relaxation_isa, only: relax
   use pyplume_similarity_kernel_isa, only: sum_similarity_plumes
   use pyplume_similarity_laws_isa, only: draught_gain, draught_skew, free_convection, &
                                          lateral_variance, law_scales, lid_delay, scales_of, &
                                          share_aloft, stratified_sigma
   use pyplume_smoothing_isa, only: smooth
   use pyplume_upwind_isa, only: average_upwind
   use pyplume_weighting_isa, only: sum_over_cells
   implicit none(type, external)
   private
   public :: sum_plumes, sum_similarity_plumes, add_sweeps, vertical_density
   public :: walk, walk_in_field, spread_over_cells, random_bits, uniform_of
   public :: draught_gain, draught_skew, free_convection, lateral_variance, law_scales, lid_delay
   public :: scales_of, share_aloft, stratified_sigma, draught_density
   public :: relax, average_upwind, smooth, sum_over_cells, draw_starts, take_member, to_mean

end module pyplume_kernels_isa
