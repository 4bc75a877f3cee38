!> Tiles of receptors turned into a plume's frame, and its values added to theirs.
module pyplume_tiles_isa
   use pyplume_kinds, only: sp, wp
   use pyplume_receptor_tiles, only: lanes
   use pyplume_source, only: source_type
   implicit none(type, external)
   private
   public :: turn_tile, add_to_groups

contains

   !> Plain arrays compile to whole stores, where components get slow scatter instructions.
   pure subroutine turn_tile(centre_x, centre_y, east, north, dx, dy, x, y)
      real(sp), intent(in) :: centre_x, centre_y, east, north
      real(sp), intent(in) :: dx(lanes), dy(lanes)  !< East and north of the centre [m]
      real(sp), intent(out) :: x(lanes), y(lanes)  !< Downwind and across [m]

      x = centre_x + dx*east + dy*north
      y = centre_y + dx*north - dy*east
   end subroutine turn_tile

   pure subroutine add_to_groups(source, rate, unit, chosen, total)
      type(source_type), intent(in) :: source
      real(wp), intent(in) :: rate
      integer, intent(in) :: chosen(:)  !< Tiles
      real(sp), intent(in) :: unit(lanes, size(chosen))  !< The concentration for a rate of 1
      real(wp), contiguous, intent(inout) :: total(:, :, :)  !< By lane, tile and group
      integer :: g

      if (rate == 0) return
      call add_tiles(size(total, 2), total(:, :, 1))
      if (.not. allocated(source%groups)) return
      do g = 1, size(source%groups)
         call add_tiles(size(total, 2), total(:, :, source%groups(g)))
      end do

   contains

      pure subroutine add_tiles(tile_count, field)
         integer, intent(in) :: tile_count
         real(wp), intent(inout) :: field(lanes, tile_count)
         integer :: k

         do k = 1, size(chosen)
            field(:, chosen(k)) = field(:, chosen(k)) + rate*unit(:, k)
         end do
      end subroutine add_tiles

   end subroutine add_to_groups

end module pyplume_tiles_isa
