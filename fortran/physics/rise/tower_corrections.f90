!> The named corrections to the cooling-tower model of VDI 3784 Part 2. With none it is VDISP's.
module pyplume_tower_corrections
   use pyplume_status, only: bad_argument, status_type
   implicit none(type, external)
   private
   public :: tower_corrections

   type :: tower_corrections
      logical :: liquid_weight = .false.  !< Droplets weigh the plume down, not lift it
      logical :: exit_fluxes = .false.  !< It starts with the heat and water that were emitted
      logical :: wind_shear = .false.  !< Enters the derivatives
      logical :: long_path = .false.  !< The path may be 60 diameters long, not 30
      logical :: no_tracer_stop = .false.  !< A rising tracer concentration does not end it
      logical :: exit_vapour = .false.  !< By the exact Clausius-Clapeyron law
      logical :: humidity_gradient = .false.  !< With the fall of pressure
      logical :: limit_above_ground = .false.  !< The limit is on the height, not on the rise
      logical :: cold_exit = .false.  !< Exit air may be colder than the air outside
      logical :: low_froude = .false.  !< A Froude number below 0.35 counts as 0.35
   contains
      procedure :: add
      procedure :: add_all
   end type tower_corrections

contains

   pure subroutine add(self, name, status)
      class(tower_corrections), intent(inout) :: self
      character(len=*), intent(in) :: name
      type(status_type), intent(inout) :: status

      select case (name)
      case ("liquid_weight")
         self%liquid_weight = .true.
      case ("exit_fluxes")
         self%exit_fluxes = .true.
      case ("wind_shear")
         self%wind_shear = .true.
      case ("long_path")
         self%long_path = .true.
      case ("no_tracer_stop")
         self%no_tracer_stop = .true.
      case ("exit_vapour")
         self%exit_vapour = .true.
      case ("humidity_gradient")
         self%humidity_gradient = .true.
      case ("limit_above_ground")
         self%limit_above_ground = .true.
      case ("cold_exit")
         self%cold_exit = .true.
      case ("low_froude")
         self%low_froude = .true.
      case default
         call status%fail(bad_argument, "unknown tower correction "//name)
      end select
   end subroutine add

   pure subroutine add_all(self, names, status)
      class(tower_corrections), intent(inout) :: self
      character(len=*), intent(in) :: names  !< Separated by blanks
      type(status_type), intent(inout) :: status
      character(len=len(names) + 1) :: rest

      rest = adjustl(names)
      do while (rest /= "")
         call self%add(rest(:index(rest, " ") - 1), status)
         rest = adjustl(rest(index(rest, " "):))
      end do
   end subroutine add_all

end module pyplume_tower_corrections
