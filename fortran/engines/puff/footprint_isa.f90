!> A sweep's mean footprint on the map: its mass per square metre for a mass of 1.
module pyplume_puff_footprint_isa
   use pyplume_constants, only: pi
   use pyplume_gaussian_isa, only: batch_length, root_two_pi
   use pyplume_kinds, only: sp, wp
   use pyplume_puff, only: top_hat_variance
   use pyplume_puff_section_isa, only: sections
   use pyplume_sweep, only: sweep
   use pyplume_vector_math_isa, only: decline, normal_share
   implicit none(type, external)
   private
   public :: swept_footprint, strip_footprint

contains

   !> The Gaussian of each receptor's own sigma_y, integrated along the sweep.
   pure subroutine swept_footprint(path, reach, n, at, x, y, whole, late)
      type(sweep), intent(in) :: path
      real(sp), intent(in) :: reach  !< In sigmas
      integer, intent(in) :: n
      type(sections), intent(in) :: at
      real(sp), intent(in) :: x(n), y(n)  !< Along the sweep from its start, and across it [m]
      real(sp), intent(out) :: whole(n)  !< [m-2]
      real(sp), intent(out) :: late(n)  !< The same weighted by the share of the sweep done
      real(sp), parameter :: short = 0.05_sp  ! Of sigma_y: a sweep that counts as a point
      real(sp), dimension(batch_length) :: variance, gap
      real(sp) :: length, area_variance, inverse, from_start, to_end, across, along, widest
      real(sp) :: ends, moment
      integer :: i

      length = path%length
      area_variance = real(top_hat_variance(real(path%width, wp)), sp)
      widest = path%sigma_y(2)**2
      do i = 1, n
         variance(i) = at%variance_y(i) + at%rise_variance(i) + area_variance
         gap(i) = max(-x(i), x(i) - length, 0.0_sp)**2 + y(i)**2  ! From the sweep, squared
      end do
      if (length < short*path%sigma_y(1)) then
         do i = 1, n
            inverse = 1/variance(i)
            whole(i) = real(1/(2*pi), sp)*inverse &
                       *decline(((x(i) - length/2)**2 + y(i)**2)*inverse/2)
            whole(i) = merge(whole(i), 0.0_sp, gap(i) <= reach**2*min(variance(i), widest))
            late(i) = whole(i)/2
         end do
      else
         do i = 1, n
            inverse = 1/sqrt(variance(i))
            from_start = -x(i)*inverse
            to_end = (length - x(i))*inverse
            across = decline((y(i)*inverse)**2/2)*inverse*(1/(root_two_pi*length))
            across = merge(across, 0.0_sp, gap(i) <= reach**2*min(variance(i), widest))
            along = normal_share(from_start, to_end)
            whole(i) = across*along
            ! The compiler shares these two exponentials with those of `normal_share`.
            ends = decline(abs(from_start)*abs(from_start)/2) - decline(abs(to_end)*abs(to_end)/2)
            moment = x(i)*along + variance(i)*inverse*ends*(1/root_two_pi)
            late(i) = across*max(0.0_sp, min(moment*(1/length), along))
         end do
      end if
      if (path%width > 0) call flatten(path, n, variance, area_variance, gap, whole, late)
   end subroutine swept_footprint

   !> Replace the Gaussian of an area's puff by a top hat whose edges the turbulence has blurred.
   pure subroutine flatten(path, n, variance, area_variance, gap, whole, late)
      type(sweep), intent(in) :: path
      integer, intent(in) :: n
      real(sp), intent(in) :: variance(n), area_variance, gap(n)
      real(sp), intent(inout) :: whole(n), late(n)
      real(sp), parameter :: thin = 1e-3_sp, largest_exponent = 35
      real(sp) :: blur, distance, factor
      integer :: i

      do i = 1, n
         blur = 1/sqrt(max(variance(i) - area_variance, thin**2*variance(i)))
         distance = sqrt(gap(i))
         factor = sqrt(variance(i)/area_variance) &
                  *normal_share((distance - path%width/2)*blur, (distance + path%width/2)*blur) &
                  /decline(min(gap(i)/(2*variance(i)), largest_exponent))
         factor = merge(factor, 1.0_sp, area_variance > thin*variance(i))
         whole(i) = factor*whole(i)
         late(i) = factor*late(i)
      end do
   end subroutine flatten

   !> The same for the nodes of an area's strip. A node counts if it lies within this sweep.
   pure subroutine strip_footprint(path, area, n, at, lower, upper, weight, whole, late)
      type(sweep), intent(in) :: path
      real(sp), intent(in) :: area  !< [m2]
      integer, intent(in) :: n
      type(sections), intent(in) :: at
      real(sp), intent(in) :: lower(n), upper(n), weight(n)  !< As in `area_nodes`
      real(sp), intent(out) :: whole(n), late(n)
      real(sp) :: inverse, done
      integer :: i

      do i = 1, n
         inverse = 1/sqrt(at%variance_y(i) + at%rise_variance(i))
         done = at%s(i)*(1/path%length)
         whole(i) = weight(i)*normal_share(lower(i)*inverse, upper(i)*inverse)/(area*path%length)
         whole(i) = merge(merge(whole(i), 0.0_sp, done < 1), 0.0_sp, done >= 0)
         late(i) = whole(i)*done
      end do
   end subroutine strip_footprint

end module pyplume_puff_footprint_isa
