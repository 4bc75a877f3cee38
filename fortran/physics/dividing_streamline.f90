!> The height below which stable air goes round a hill and not over it (Snyder et al. 1985).
module pyplume_dividing_streamline
   use pyplume_constants, only: gravity
   use pyplume_kinds, only: sp, wp
   use pyplume_profile_table, only: gradient, level_below, level_count, level_heights, &
                                    profile_table, wind
   implicit none(type, external)
   private
   public :: streamline_table, new_streamline_table

   type :: streamline_table
      !> By layer: N**2 [s-2]; and at its base u [m s-1] with its slope [s-1]
      real(wp), dimension(level_count) :: stiffness = 0, speed = 0, shear = 0
      !> By level: the integrals from the ground of N**2 and of N**2 z
      real(wp), dimension(level_count) :: first = 0, second = 0
   contains
      procedure :: heights
   end type streamline_table

contains

   pure subroutine new_streamline_table(profile, table)
      type(profile_table), intent(in) :: profile
      type(streamline_table), intent(out) :: table
      integer :: k

      table%speed = profile%values(wind, :)
      table%shear = profile%slopes(wind, :)
      do k = 1, level_count - 1
         associate (low => level_heights(k), high => level_heights(k + 1), s => table%stiffness(k))
            s = gravity*sum(profile%values(gradient, k:k + 1))/sum(profile%theta(k:k + 1))
            table%first(k + 1) = table%first(k) + s*(high - low)
            table%second(k + 1) = table%second(k) + s*(high**2 - low**2)/2
         end associate
      end do
   end subroutine new_streamline_table

   !> The lowest height at which the wind has the energy to climb each hill [m].
   pure subroutine heights(self, n, hill, dividing)
      class(streamline_table), intent(in) :: self
      integer, intent(in) :: n
      real(sp), intent(in) :: hill(n)  !< [m]
      real(sp), intent(out) :: dividing(n)
      real(wp) :: top, whole, short, surplus, a, b
      integer :: i, k, last

      dividing = 0
      do i = 1, n
         if (hill(i) <= 0) cycle
         top = hill(i)
         last = level_below(top)
         whole = top*self%first(last) - self%second(last) &
                 + self%stiffness(last)*(top - level_heights(last))**2/2
         short = 0
         do k = 1, last
            ! The work to climb from this level to the top, less the kinetic energy here
            surplus = whole - top*self%first(k) + self%second(k) - self%speed(k)**2/2
            if (surplus <= 0) exit
            short = surplus
         end do
         k = k - 1
         if (k == 0) cycle
         ! Within layer k the shortfall is short - b d + a d**2 at d above its base.
         a = (self%stiffness(k) - self%shear(k)**2)/2
         b = self%stiffness(k)*(top - level_heights(k)) + self%speed(k)*self%shear(k)
         b = max(b + sqrt(max(b**2 - 4*a*short, 0.0_wp)), 1e-30_wp)
         dividing(i) = real(min(level_heights(k) + 2*short/b, top), sp)
      end do
   end subroutine heights

end module pyplume_dividing_streamline
