!> What all ensembles share during a block of steps, and only read.
module pyplume_particle_scene
   use pyplume_kernels_plain, only: spread_over_cells, walk
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_cells, only: cell_set
   use pyplume_particle_column, only: air_column
   use pyplume_particle_losses, only: loss_rates
   use pyplume_particle_release, only: footprint, stream
   use pyplume_swarm, only: walk_limits
   implicit none(type, external)
   private
   public :: scene, step_scene

   type :: step_scene
      logical :: active = .false.
      type(air_column) :: air
      type(loss_rates) :: losses
      type(stream), allocatable :: streams(:)
   end type step_scene

   type :: scene
      type(cell_set) :: cells
      type(footprint), allocatable :: footprints(:)  !< By source
      type(walk_limits) :: limits
      integer :: rows = 0  !< Of the tables, for each step
      real(wp) :: duration = 0  !< Of each step [s]
      type(step_scene), allocatable :: steps(:)
      real(sp), allocatable :: main(:, :, :), extra(:, :, :)  !< By term, row and step
      procedure(walk), pointer, nopass :: walk => null()
      procedure(spread_over_cells), pointer, nopass :: spread_over_cells => null()
   end type scene

end module pyplume_particle_scene
