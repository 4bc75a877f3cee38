!> Shares out what a particle leaves among the cells, by the Gaussian of its horizontal position.
module pyplume_particle_spread_isa
   use pyplume_kinds, only: sp
   use pyplume_particle_cells, only: cell_set, even_grid, every_layer, scattered_cells
   use pyplume_receptor_tiles, only: lanes
   use pyplume_vector_math_isa, only: normal_share
   implicit none(type, external)
   private
   public :: spread_over_cells

   real(sp), parameter :: reach = 4  !< Sigmas; what lies beyond is 1e-4 of the whole

contains

   pure subroutine spread_over_cells(cells, layer, centre, variance, amounts, length, totals)
      type(cell_set), intent(in) :: cells
      integer, intent(in) :: layer  !< Or `every_layer`
      real(sp), intent(in) :: centre(2), variance  !< [m], [m2]
      real(sp), intent(in) :: amounts(:)  !< By channel
      integer, intent(in) :: length  !< The receptors, and one vector more that takes zeros
      real(sp), intent(inout) :: totals(length, size(amounts))
      real(sp) :: sigma
      integer :: i

      sigma = sqrt(max(variance, 1e-6_sp))
      do i = 1, size(cells%grids)
         if (layer /= every_layer .and. layer /= cells%grids(i)%layer) cycle
         call add_to_grid(cells%grids(i), centre, sigma, amounts, length, totals)
      end do
      do i = 1, size(cells%scattered)
         associate (some => cells%scattered(i))
            if (layer /= every_layer .and. layer /= some%layer) cycle
            if (any(max(some%low - centre, centre - some%high) > reach*sigma)) cycle
            call add_to_single_cells(some, cells%side, centre, sigma, amounts, length, totals)
         end associate
      end do
   end subroutine spread_over_cells

   !> The shares are a product of one along x and one along y, taken a vector of each at a time.
   pure subroutine add_to_grid(grid, centre, sigma, amounts, length, totals)
      type(even_grid), intent(in) :: grid
      real(sp), intent(in) :: centre(2), sigma, amounts(:)
      integer, intent(in) :: length
      real(sp), intent(inout) :: totals(length, size(amounts))
      real(sp) :: place(2), width(2), along_x(lanes), along_y(lanes), weight
      integer :: first(2), last(2), i, j, row, channel, before, k

      place = (centre - grid%corner)/grid%spacing  ! In cells
      width = sigma/grid%spacing
      first = floor(min(max(place - reach*width, 0.0_sp), real(grid%counts, sp)))
      last = ceiling(min(max(place + reach*width, 0.0_sp), real(grid%counts, sp))) - 1
      if (any(last < first)) return
      do j = first(2), last(2), lanes
         along_y = shares(j, last(2), place(2), width(2))
         do i = first(1), last(1), lanes
            along_x = shares(i, last(1), place(1), width(1))
            do channel = 1, size(amounts)
               if (amounts(channel) == 0) cycle
               do row = j, min(j + lanes - 1, last(2))
                  before = grid%before + row*grid%counts(1) + i
                  weight = amounts(channel)*along_y(row - j + 1)
                  do k = 1, lanes
                     totals(before + k, channel) = totals(before + k, channel) + weight*along_x(k)
                  end do
               end do
            end do
         end do
      end do
   end subroutine add_to_grid

   !> Of the cells from `first` on, counted from 0; those beyond `last` get none.
   pure function shares(first, last, place, width)
      integer, intent(in) :: first, last
      real(sp), intent(in) :: place, width
      real(sp) :: shares(lanes)
      integer :: k

      do k = 1, lanes
         shares(k) = normal_share((first + k - 1 - place)*(1/width), &
                                  (first + k - place)*(1/width)) &
                     *merge(1.0_sp, 0.0_sp, first + k - 1 <= last)
      end do
   end function shares

   pure subroutine add_to_single_cells(some, side, centre, sigma, amounts, length, totals)
      type(scattered_cells), intent(in) :: some
      real(sp), intent(in) :: side, centre(2), sigma, amounts(:)
      integer, intent(in) :: length
      real(sp), intent(inout) :: totals(length, size(amounts))
      real(sp) :: share(lanes), half, x, y
      integer :: k, channel

      half = side/(2*sigma)
      do k = 1, lanes
         x = (some%x(k) - centre(1))*(1/sigma)
         y = (some%y(k) - centre(2))*(1/sigma)
         share(k) = normal_share(x - half, x + half)*normal_share(y - half, y + half) &
                    *merge(1.0_sp, 0.0_sp, max(abs(x), abs(y)) - half < reach)
      end do
      do channel = 1, size(amounts)
         do k = 1, some%count
            totals(some%receptor(k), channel) = totals(some%receptor(k), channel) &
                                                + amounts(channel)*share(k)
         end do
      end do
   end subroutine add_to_single_cells

end module pyplume_particle_spread_isa
