!> Soundings: profiles that are linear in height between their levels, and in time between ascents.
module pyplume_ascent
   use pyplume_kinds, only: is_set, wp
   use pyplume_observations, only: wind_vector
   implicit none(type, external)
   private
   public :: profile, ascent, sounding, bracket, latest, new_profile, new_ascent, longest_interval

   real(wp), parameter :: longest_interval = 86400  !< Between ascents that still join up [s]

   type :: profile
      real(wp), allocatable :: height(:), values(:)  !< Heights rise [m]
      real(wp) :: slope_above = 0  !< Beyond the highest level [m-1]
   contains
      procedure :: at
      procedure :: mean
   end type profile

   type :: ascent
      real(wp) :: time = 0  !< [s]
      type(profile) :: u, v, temperature
   end type ascent

   type :: sounding
      real(wp) :: place(2) = 0  !< x and y [m]
      type(ascent), allocatable :: ascents(:)  !< In order of time
   contains
      procedure :: around
      procedure :: mean_wind
      procedure :: temperature_at
   end type sounding

   !> The ascents on either side of a time.
   type :: bracket
      integer :: before = 0, after = 0  !< 0 if there are none
      real(wp) :: share = 0  !< Of the later one
   end type bracket

contains

   !> Levels without a value, or no higher than the one before, are left out.
   pure type(profile) function new_profile(height, values) result(new)
      real(wp), intent(in) :: height(:), values(:)
      logical :: kept(size(height))
      real(wp) :: highest
      integer :: level

      highest = -huge(highest)
      do level = 1, size(height)
         kept(level) = is_set(height(level) + values(level))
         if (kept(level)) kept(level) = height(level) > highest
         if (kept(level)) highest = height(level)
      end do
      new%height = pack(height, kept)
      new%values = pack(values, kept)
   end function new_profile

   pure type(ascent) function new_ascent(time, height, speed, direction, temperature) result(new)
      real(wp), intent(in) :: time, height(:)  !< [s]; above the ground [m]
      real(wp), intent(in) :: speed(:), direction(:), temperature(:)
      real(wp), parameter :: standard_lapse_rate = 0.0065_wp
      real(wp) :: wind(2, size(height))
      integer :: level

      do level = 1, size(height)
         wind(:, level) = wind_vector(speed(level), direction(level))
      end do
      new%time = time
      new%u = new_profile(height, wind(1, :))
      new%v = new_profile(height, wind(2, :))
      new%temperature = new_profile(height, temperature)
      new%temperature%slope_above = -standard_lapse_rate
   end function new_ascent

   pure real(wp) function at(self, height)
      class(profile), intent(in) :: self
      real(wp), intent(in) :: height
      integer :: k

      associate (z => self%height, f => self%values)
         at = f(1)
         if (height <= z(1)) return
         do k = 2, size(z)
            if (z(k) < height) cycle
            at = f(k - 1) + (f(k) - f(k - 1))*(height - z(k - 1))/(z(k) - z(k - 1))
            return
         end do
         at = f(size(z)) + self%slope_above*(height - z(size(z)))
      end associate
   end function at

   !> The exact mean between two heights.
   pure real(wp) function mean(self, bottom, top)
      class(profile), intent(in) :: self
      real(wp), intent(in) :: bottom, top
      real(wp) :: below, last
      integer :: k

      mean = 0
      below = bottom
      last = self%at(bottom)
      do k = 1, size(self%height)
         if (self%height(k) <= bottom .or. self%height(k) >= top) cycle
         mean = mean + (self%height(k) - below)*(last + self%values(k))
         below = self%height(k)
         last = self%values(k)
      end do
      mean = (mean + (top - below)*(last + self%at(top)))/(2*(top - bottom))
   end function mean

   !> At the very time of an ascent, it is the later of the two if there is an earlier.
   pure type(bracket) function around(self, time)
      class(sounding), intent(in) :: self
      real(wp), intent(in) :: time
      integer :: next

      around = bracket()
      associate (times => self%ascents%time)
         next = count(times < time) + 1
         if (next > size(times)) return
         if (times(next) == time) around = bracket(next, next, 0)
         if (next == 1) return
         associate (interval => times(next) - times(next - 1))
            if (interval > longest_interval) return
            around = bracket(next - 1, next, (time - times(next - 1))/interval)
         end associate
      end associate
   end function around

   !> The last ascent that is not in the future.
   pure integer function latest(when)
      type(bracket), intent(in) :: when

      latest = merge(when%after, when%before, when%share == 1)
   end function latest

   pure function mean_wind(self, when, bottom, top) result(wind)
      class(sounding), intent(in) :: self
      type(bracket), intent(in) :: when
      real(wp), intent(in) :: bottom, top
      real(wp) :: wind(2)

      associate (a => self%ascents(when%before), b => self%ascents(when%after))
         wind = (1 - when%share)*[a%u%mean(bottom, top), a%v%mean(bottom, top)] &
                + when%share*[b%u%mean(bottom, top), b%v%mean(bottom, top)]
      end associate
   end function mean_wind

   pure real(wp) function temperature_at(self, when, height)
      class(sounding), intent(in) :: self
      type(bracket), intent(in) :: when
      real(wp), intent(in) :: height

      temperature_at = (1 - when%share)*self%ascents(when%before)%temperature%at(height) &
                       + when%share*self%ascents(when%after)%temperature%at(height)
   end function temperature_at

end module pyplume_ascent
