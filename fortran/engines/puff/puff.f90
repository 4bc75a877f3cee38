!> A puff, and what it keeps from its release while it is near its source.
module pyplume_puff
   use pyplume_building_wake, only: building_wake
   use pyplume_constants, only: pi
   use pyplume_geometry, only: trapezoid
   use pyplume_kinds, only: sp, wp
   use pyplume_puff_growth, only: growth
   implicit none(type, external)
   private
   public :: puff, birth, rise_knots, below, above, no_lid, top_hat_variance

   integer, parameter :: below = 1, above = 2  !< A puff's masses: under its lid, and over it
   integer, parameter :: rise_knots = 32
   real(wp), parameter :: no_lid = 10000  !< [m]

   !> pyplume_puff_state lists its components.
   type :: birth
      !> The rise at (i/rise_knots)**2 of `rise_distance`, which crowds the knots where it bends [m]
      real(sp) :: rise(0:rise_knots + 1) = 0
      real(wp) :: rise_distance = 0  !< [m]
      real(wp) :: start_height = 0  !< After tip downwash [m]
      logical :: gradual = .false.  !< The height follows the rise; else it is final everywhere
      real(wp) :: spread_per_rise = 0
      type(building_wake) :: wake
      real(wp) :: near_distance = 0  !< Beyond this none of the above matters [m]
      !> An area whose strip is integrated: x downwind and y to the right of the puff's start
      type(trapezoid), allocatable :: pieces(:)
      real(wp) :: area = 0  !< Of the pieces [m2]
      real(wp) :: extent(2, 2) = 0  !< Their least and greatest x, then y [m]
      real(wp) :: widening = 0  !< In profiles, about sigma_y over the distance from them
   contains
      procedure :: rise_at
   end type birth

   type :: puff
      real(wp) :: x = 0, y = 0  !< [m]
      real(wp) :: travel = 0, age = 0  !< [m], [s]
      real(wp) :: height = 0  !< Final, above the source's ground [m]
      real(wp) :: variance(2) = 1  !< Lateral and vertical, by turbulence [m2]
      real(wp) :: least_variance(2) = 1  !< Which no receptor sees less than [m2]
      real(wp) :: rise_variance = 0  !< Added to both once the rise is final [m2]
      real(wp) :: width = 0  !< Of its area across the wind [m]
      real(wp) :: buoyancy_flux = 0  !< [m4 s-3]
      !> In profiles: the terms of `lid_delay`, and its value now [m]
      real(wp) :: lofting(3) = [0, 1, 0], held = 0
      real(wp) :: slumping = 0  !< Buoyancy spreads it at the lid by this times t**(2/3) [m s-2/3]
      logical :: crossed = .false.  !< Its own buoyancy took it through the lid
      real(wp) :: lid = no_lid  !< Its own, which may be an earlier hour's [m]
      real(wp) :: top = 0  !< Of the mass above the lid [m]
      real(wp) :: floor = 0  !< Of that mass, in a slab that the lid has not yet reached [m]
      logical :: may_split = .true.  !< Into slabs
      integer :: generation = 0  !< How often its forebears were split horizontally
      logical :: aloft = .false.  !< All of it is above the mixed layer, still Gaussian
      logical :: mixed = .false.  !< It is uniform up to its lid, for good
      logical :: straddles = .false.  !< It is Gaussian, and partly above the mixed layer
      integer :: birth = 0  !< Which of its source's births; 0 when it needs none
      type(growth) :: growing = growth()
   contains
      procedure :: sigma_y
      procedure :: sigma_z
      procedure :: reservoir_base
      procedure :: layer
   end type puff

contains

   !> For a birth with a `rise_distance` [m].
   pure real(sp) function rise_at(self, distance)
      class(birth), intent(in) :: self
      real(sp), intent(in) :: distance  !< [m]
      real(sp) :: place
      integer :: knot

      place = rise_knots*sqrt(max(0.0_sp, min(distance/real(self%rise_distance, sp), 1.0_sp)))
      knot = int(place)
      rise_at = self%rise(knot) + (place - knot)*(self%rise(knot + 1) - self%rise(knot))
   end function rise_at

   !> With all its parts [m].
   pure real(wp) function sigma_y(self)
      class(puff), intent(in) :: self

      sigma_y = sqrt(self%variance(1) + self%rise_variance + top_hat_variance(self%width))
   end function sigma_y

   !> With all its parts [m].
   pure real(wp) function sigma_z(self)
      class(puff), intent(in) :: self

      sigma_z = sqrt(self%variance(2) + self%rise_variance)
   end function sigma_z

   !> The bottom of the mass above the lid [m].
   pure real(wp) function reservoir_base(self)
      class(puff), intent(in) :: self

      reservoir_base = max(self%lid, self%floor)
   end function reservoir_base

   !> The bottom and the top of the air that carries it [m].
   pure function layer(self, capped)
      class(puff), intent(in) :: self
      logical, intent(in) :: capped  !< A Gaussian puff under its lid ends there
      real(wp) :: layer(2)

      if (self%mixed) then
         layer = [self%floor, max(self%lid, self%top)]
      else
         layer = max(self%height + [-1, 1]*self%sigma_z(), 0.0_wp)
         if (capped .and. .not. self%aloft) layer(2) = min(layer(2), max(self%lid, self%height))
      end if
   end function layer

   !> Of the Gaussian that has the same peak as a uniform strip [m2].
   pure elemental real(wp) function top_hat_variance(width)
      real(wp), intent(in) :: width  !< [m]

      top_hat_variance = width**2/(2*pi)
   end function top_hat_variance

end module pyplume_puff
