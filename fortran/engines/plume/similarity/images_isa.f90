!> A Gaussian between the ground and a lid that may differ from one receptor to the next.
module pyplume_images_isa
   use pyplume_gaussian_isa, only: root_two_pi
   use pyplume_kinds, only: sp
   use pyplume_receptor_tiles, only: lanes
   use pyplume_vector_math_isa, only: decline, normal_share, normal_tail
   implicit none(type, external)
   private
   public :: add_reflected, share_below

   real(sp), parameter :: reach = 5  !< Images this many sigmas off add under 4e-6

contains

   !> Add a plume's share per metre of height, times a weight [m-1].
   pure subroutine add_reflected(tiles, on_ground, weight, z, height, delay, sigma, lid, density)
      integer, intent(in) :: tiles
      logical, intent(in) :: on_ground  !< Every z is 0, which halves the work
      real(sp), dimension(lanes, tiles), intent(in) :: weight
      real(sp), dimension(lanes, tiles), intent(in) :: z, height  !< Receptor and plume [m]
      real(sp), dimension(lanes, tiles), intent(in) :: delay  !< Lifts the images in the lid [m]
      real(sp), dimension(lanes, tiles), intent(in) :: sigma, lid  !< [m]
      real(sp), intent(inout) :: density(lanes, tiles)
      real(sp), dimension(lanes) :: inverse, step, direct, mirrored, offset, total
      integer :: tile, side

      do tile = 1, tiles
         inverse = 1/sigma(:, tile)
         step = min(2*lid(:, tile)*inverse, 1e4_sp)
         total = 0
         do side = 1, merge(1, -1, on_ground), -2
            offset = side*z(:, tile)
            direct = (height(:, tile) + offset)*inverse
            mirrored = (2*lid(:, tile) + delay(:, tile) - height(:, tile) + offset)*inverse
            call add_series(direct, step, total)
            call add_series(mirrored, step, total)
         end do
         density(:, tile) = density(:, tile) &
                            + (merge(2, 1, on_ground)/root_two_pi)*weight(:, tile)*inverse*total
      end do
   end subroutine add_reflected

   !> Add the sum of exp(-s**2/2) over s = first, first + step, and so on. A close series is
   !> summed by the Euler-Maclaurin formula, within 1e-4 of its largest term.
   pure subroutine add_series(first, step, total)
      real(sp), intent(in) :: first(lanes), step(lanes)
      real(sp), intent(inout) :: total(lanes)
      real(sp), parameter :: close = 1.25_sp
      real(sp) :: s(lanes), series(lanes), h, t, tail, ends
      integer :: terms(lanes), i, term, most, any_close

      most = 1
      any_close = 0
      do i = 1, lanes
         t = 1/step(i)
         s(i) = first(i) + step(i)*int(min(max(-reach - first(i), 0.0_sp)*t, 1e6_sp))
         terms(i) = merge(1, 1 + int((reach - min(s(i), reach))*t), step(i) < close)
         most = max(most, terms(i))
         any_close = any_close + merge(1, 0, step(i) < close)
      end do
      series = 0
      do term = 1, min(most, 12)
         series = series + decline(min(abs(s), 10.0_sp)**2/2)
         s = s + step
      end do
      if (any_close > 0) then
         do i = 1, lanes
            h = min(step(i), close)
            t = min(max(first(i), -9.0_sp), 9.0_sp)
            tail = normal_tail(abs(t))
            ends = 0.5_sp + t*h*(1/12.0_sp - h**2*((t**2 - 3)/720 &
                                                   - h**2*((t**2 - 10)*t**2 + 15)/30240))
            ends = root_two_pi/h*merge(tail, 1 - tail, t > 0) + ends*decline(t**2/2)
            series(i) = merge(max(ends, 0.0_sp), series(i), step(i) < close)
         end do
      end if
      total = total + series
   end subroutine add_series

   !> The share of a reflected plume that is below a level under its lid.
   pure subroutine share_below(n, level, height, sigma, lid, share)
      integer, intent(in) :: n
      real(sp), dimension(n), intent(in) :: level, height, sigma  !< [m]
      real(sp), intent(in) :: lid(n)  !< About two sigmas above the plume, or more [m]
      real(sp), intent(out) :: share(n)
      real(sp) :: centre
      integer :: image, i

      share = 0
      do image = -2, 1
         do i = 1, n
            centre = height(i) + 2*image*lid(i)
            share(i) = share(i) + normal_share(within(-(level(i) + centre)/sigma(i)), &
                                               within((level(i) - centre)/sigma(i)))
         end do
      end do
      share = min(share, 1.0_sp)

   contains

      pure elemental real(sp) function within(sigmas)
         real(sp), value :: sigmas

         within = min(max(sigmas, -9.0_sp), 9.0_sp)
      end function within

   end subroutine share_below

end module pyplume_images_isa
