!> Air that converges grows deeper, and so does a puff in it. Without this, puffs that drain into a
!> valley would crowd together and gain in concentration.
module pyplume_puff_stretching
   use pyplume_atmosphere, only: atmosphere
   use pyplume_kinds, only: wp
   use pyplume_puff, only: puff
   use pyplume_puff_settings, only: puff_settings
   implicit none(type, external)
   private
   public :: stretch

contains

   !> For a puff that has just moved.
   pure subroutine stretch(settings, sky, step, start, time, p)
      type(puff_settings), intent(in) :: settings
      class(atmosphere), intent(in) :: sky
      integer, intent(in) :: step, start  !< The second is the column that it came from
      real(wp), intent(in) :: time  !< That it took [s]
      type(puff), intent(inout) :: p
      real(wp), parameter :: most = 1  ! Strain in one move; with more it has left the cell
      real(wp) :: layer(2), rates(2), rate, strain
      integer :: column

      if (p%mixed) return
      layer = p%height + [-1, 1]*sqrt(p%variance(2))
      rates = sky%convergence(step, start, layer)
      column = sky%column_at(p%x, p%y)
      if (column /= start) rates(2) = sky%convergence(step, column, layer)
      rate = merge(sum(rates)/2, max(maxval(rates), 0.0_wp), settings%thinning)
      associate (limits => settings%convergence_limits)
         if (abs(rate) <= limits(1)) return
         if (abs(rate) < limits(2)) rate = rate*(abs(rate) - limits(1))/(limits(2) - limits(1))
      end associate
      strain = min(abs(rate)*time, most)
      p%variance(2) = max(p%variance(2)*merge((1 + strain)**2, 1/(1 + strain)**2, rate > 0), &
                          settings%initial_sigma(2)**2)
      p%least_variance(2) = min(p%least_variance(2), p%variance(2))
      p%growing%table = 0
   end subroutine stretch

end module pyplume_puff_stretching
