!> What all ensembles share during a block of steps. They change only a field's columns.
module pyplume_particle_scene
   use pyplume_kernels_plain, only: draw_starts, spread_over_cells, take_member, to_mean, walk, &
                                    walk_in_field
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_cells, only: cell_set
   use pyplume_particle_column, only: air_column
   use pyplume_particle_field_columns, only: field_columns
   use pyplume_particle_lattice, only: air_lattice
   use pyplume_particle_layout, only: column_layout
   use pyplume_particle_losses, only: loss_rates
   use pyplume_particle_release, only: footprint, stream
   use pyplume_swarm, only: walk_limits
   implicit none(type, external)
   private
   public :: scene, step_scene

   type :: step_scene
      logical :: active = .false.
      logical :: convective = .false.  !< Some source has a similarity layer that heat mixes
      type(air_column), allocatable :: air(:)  !< One for all sources, or one for each
      type(loss_rates), allocatable :: losses(:)  !< One for all of a field's columns, or for each
      type(stream), allocatable :: streams(:)
   end type step_scene

   type :: scene
      type(cell_set) :: cells
      type(footprint), allocatable :: footprints(:)  !< By source
      type(column_layout) :: layout
      type(walk_limits) :: limits
      integer :: rows = 0  !< Of the tables, for each step
      real(wp) :: duration = 0  !< Of each step [s]
      type(step_scene), allocatable :: steps(:)
      real(sp), allocatable :: main(:, :, :), extra(:, :, :)  !< By term, row and step
      type(air_lattice), allocatable :: lattice  !< In a wind field, in place of those tables
      type(field_columns) :: columns  !< That fill it
      procedure(draw_starts), pointer, nopass :: draw_starts => null()
      procedure(take_member), pointer, nopass :: take_member => null()
      procedure(to_mean), pointer, nopass :: to_mean => null()
      procedure(walk_in_field), pointer, nopass :: walk_in_field => null()
      procedure(walk), pointer, nopass :: walk => null()
      procedure(spread_over_cells), pointer, nopass :: spread_over_cells => null()
   end type scene

end module pyplume_particle_scene
