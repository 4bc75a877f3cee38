!> How a puff's own lid follows the mixing height, and how mass crosses it.
module pyplume_puff_lid
   use pyplume_constants, only: pi
   use pyplume_kinds, only: wp
   use pyplume_puff, only: above, below, no_lid, puff
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: follow_mixing_height

contains

   pure subroutine follow_mixing_height(hour, stable, p, mass)
      type(weather_hour), intent(in) :: hour
      logical, intent(in) :: stable
      type(puff), intent(inout) :: p
      real(wp), intent(inout) :: mass(:, :)  !< By species, below and above the lid [g]
      real(wp), parameter :: mixed = 1.6_wp  ! sigma_z over the lid from which it is uniform
      real(wp) :: base

      associate (z_i => hour%mixing_height)
         if (p%aloft) then
            call follow_aloft(hour, stable, p, mass)
         else if (p%mixed .and. z_i < p%lid) then  ! The layer collapses and leaves mass behind
            call shift(mass, below, above, 1 - z_i/p%lid)
            p%top = max(p%top, p%lid)
            p%lid = z_i
         else if (p%mixed .or. .not. stable) then
            if (z_i < p%height) p%straddles = .true.
            if (z_i >= max(p%lid, p%top)) p%straddles = .false.
            if (z_i > p%lid) then  ! It grows into what is above
               base = p%reservoir_base()
               if (z_i > base) then
                  call shift(mass, above, below, (z_i - base)/(max(p%top, z_i) - base))
                  p%floor = 0
               end if
               p%lid = z_i
            else if (z_i < p%lid .and. z_i >= p%height) then  ! A lid never cuts a Gaussian puff
               p%lid = max(z_i, min(gaussian_top(p), p%lid))
            end if
         end if
      end associate
      if (.not. p%aloft .and. p%variance(2) > (mixed*(p%lid + 2*p%held))**2) p%mixed = .true.
   end subroutine follow_mixing_height

   pure subroutine follow_aloft(hour, stable, p, mass)
      type(weather_hour), intent(in) :: hour
      logical, intent(in) :: stable
      type(puff), intent(inout) :: p
      real(wp), intent(inout) :: mass(:, :)
      real(wp) :: top

      p%lid = hour%mixing_height
      if (stable) then
         p%aloft = .false.
         p%lid = no_lid
         call shift(mass, above, below, 1.0_wp)
      else if (p%lid >= p%height) then  ! Fumigation
         p%aloft = .false.
         top = gaussian_top(p)
         p%top = max(top, p%lid)
         p%straddles = top > p%lid
         call shift(mass, above, below, 1 - (p%top - p%lid)/(2*(top - p%height)))
      end if
   end subroutine follow_aloft

   !> The top of the uniform layer that has the puff's peak [m].
   pure real(wp) function gaussian_top(p)
      type(puff), intent(in) :: p

      gaussian_top = p%height + sqrt(pi/2*p%variance(2))
   end function gaussian_top

   pure subroutine shift(mass, from, to, share)
      real(wp), intent(inout) :: mass(:, :)
      integer, intent(in) :: from, to
      real(wp), intent(in) :: share

      mass(:, to) = mass(:, to) + share*mass(:, from)
      mass(:, from) = (1 - share)*mass(:, from)
   end subroutine shift

end module pyplume_puff_lid
