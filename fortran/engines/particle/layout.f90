!> The heights at which a column of air is worked out, and what bounds a particle's step in it.
module pyplume_particle_layout
   use, intrinsic :: iso_fortran_env, only: int32
   use pyplume_case, only: case_type
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_cells, only: cell_set
   implicit none(type, external)
   private
   public :: column_layout, new_column_layout, height_offset, rung_shift, first_rung

   !> The ladder of heights has four rungs in each doubling of the height plus an offset, so a
   !> particle finds its rung in the bits of that sum: 0, 1, 2, 3, 4, 6, 8, 10, 12, 16 m and so on.
   real(sp), parameter :: height_offset = 4  !< [m]
   integer, parameter :: rung_shift = 21
   integer, parameter :: first_rung = shiftr(transfer(height_offset, 0_int32), rung_shift)

   type :: column_layout
      real(wp), allocatable :: heights(:)  !< [m]
      logical, allocatable :: sampled(:)  !< Between each two: whether any receptor's layer is
      logical :: ladder = .false.  !< The heights are the ladder's, and not the settings' levels
      real(wp) :: cell = 0  !< The side of the smallest cell [m]
      real(wp) :: field_cell = huge(1.0_sp)  !< That of the wind field's [m]
   end type column_layout

contains

   pure type(column_layout) function new_column_layout(study, cells) result(layout)
      type(case_type), intent(in) :: study
      type(cell_set), intent(in) :: cells
      integer :: k, last

      layout%cell = cells%smallest
      if (allocated(study%grid)) layout%field_cell = study%grid%spacing
      layout%ladder = allocated(study%grid) .or. study%particles%by_similarity()
      associate (levels => study%particles%levels, n => size(study%particles%levels))
         layout%heights = levels
         if (layout%ladder) then
            last = shiftr(transfer(real(levels(n), sp) + height_offset, 0_int32), rung_shift) + 1
            layout%heights = [(transfer(shiftl(k, rung_shift), 1.0_sp) - height_offset, &
                               k=first_rung, last)]
         end if
         layout%sampled = [(any(cells%sampled .and. levels(:n - 1) < layout%heights(k + 1) &
                                .and. levels(2:) > layout%heights(k)), &
                            k=1, size(layout%heights) - 1)]
      end associate
   end function new_column_layout

end module pyplume_particle_layout
