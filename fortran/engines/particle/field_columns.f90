!> Works out the air in a wind field's columns, each only when a particle first needs it. A plume
!> covers a small part of the field, and a column costs as much as a thousand moves.
module pyplume_particle_field_columns
   use pyplume_case, only: case_type
   use pyplume_gridded_atmosphere, only: gridded_atmosphere
   use pyplume_kinds, only: wp
   use pyplume_particle_column, only: air_column, new_air_column
   use pyplume_particle_lattice, only: air_lattice, layer_weights
   use pyplume_particle_layout, only: column_layout
   use pyplume_particle_similarity, only: surroundings
   implicit none(type, external)
   private
   public :: field_columns

   !> For one step.
   type :: field_columns
      type(gridded_atmosphere) :: sky
      type(layer_weights) :: weights
      type(surroundings) :: around
      integer :: step = 0  !< Of the sky's block
      real(wp) :: longest_move = 0  !< [s]
      integer, allocatable :: claims(:), filled(:)  !< By column: 0 at first. Threads share them
   contains
      procedure :: air_in
      procedure :: fill_cells
   end type field_columns

contains

   pure type(air_column) function air_in(self, study, layout, column)
      class(field_columns), intent(in) :: self
      type(case_type), intent(in) :: study
      type(column_layout), intent(in) :: layout
      integer, intent(in) :: column

      air_in = new_air_column(study%particles, layout, self%sky%hour_in(self%step, column), &
                              self%longest_move, self%around, &
                              self%weights%winds_in(self%sky%field(self%step), &
                                                    self%sky%cell_of(column)))
   end function air_in

   !> See that the four columns around each cell are filled. The first thread to claim a column
   !> fills it, and its values do not depend on which that is.
   subroutine fill_cells(self, study, layout, lattice, cells)
      class(field_columns), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(column_layout), intent(in) :: layout
      type(air_lattice), intent(inout) :: lattice
      integer, intent(in) :: cells(:)  !< Their south-west columns
      integer :: steps(2), columns(4*size(cells)), i, column, seen

      steps = merge([1, lattice%counts(1)], 0, lattice%counts > 1)
      columns = [cells, cells + steps(1), cells + steps(2), cells + sum(steps)]
      do i = 1, size(columns)
         column = columns(i)
         !$omp atomic read
         seen = self%claims(column)
         if (seen > 0) cycle
         !$omp atomic capture
         seen = self%claims(column)
         self%claims(column) = self%claims(column) + 1
         !$omp end atomic
         if (seen > 0) cycle
         call lattice%fill(column, self%air_in(study, layout, column))
         !$omp atomic write seq_cst
         self%filled(column) = 1
      end do
      do i = 1, size(columns)
         column = columns(i)
         seen = 0
         do while (seen == 0)  ! Another thread is at it
            !$omp atomic read seq_cst
            seen = self%filled(column)
         end do
      end do
   end subroutine fill_cells

end module pyplume_particle_field_columns
