!> Everything about a study that does not change with time. Every engine starts from this.
module pyplume_case
   use pyplume_dry_deposition, only: ground_cover
   use pyplume_field_checks, only: check_grid
   use pyplume_kinds, only: is_set, wp
   use pyplume_mesopuff_chemistry, only: mesopuff_chemistry
   use pyplume_particle_settings, only: particle_settings
   use pyplume_puff_settings, only: puff_settings
   use pyplume_schemes, only: schemes_type
   use pyplume_setting, only: setting
   use pyplume_source, only: source_type
   use pyplume_species, only: species_type
   use pyplume_status, only: status_type
   use pyplume_wind_field, only: field_grid
   implicit none(type, external)
   private
   public :: case_type, receptor_set

   type :: receptor_set
      real(wp), allocatable :: x(:), y(:)  !< [m]
      real(wp), allocatable :: height(:)  !< Above the ground [m]
      real(wp), allocatable :: elevation(:)  !< Of the ground [m]
      !> Top of the hill that governs the flow, above sea level [m]. By default the elevation.
      real(wp), allocatable :: hill_height(:)
   contains
      procedure :: set => set_receptors
      procedure :: complete => complete_receptors
   end type receptor_set

   type :: case_type
      type(schemes_type) :: schemes
      type(puff_settings) :: puff
      type(particle_settings) :: particles
      type(ground_cover) :: ground
      type(mesopuff_chemistry) :: chemistry
      type(source_type), allocatable :: sources(:)
      type(species_type), allocatable :: species(:)
      type(receptor_set) :: receptors
      type(field_grid), allocatable :: grid  !< Of the wind field, if there is one
      integer :: group_count = 1  !< Group 1 holds all sources
   contains
      procedure :: check
   end type case_type

contains

   pure subroutine set_receptors(self, given, status)
      class(receptor_set), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%key)
      case ("hill_height")
         call given%give(self%hill_height, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set_receptors

   !> Give what was left out its default.
   pure subroutine complete_receptors(self)
      class(receptor_set), intent(inout) :: self

      if (allocated(self%hill_height) .or. .not. allocated(self%elevation)) return
      self%hill_height = self%elevation
   end subroutine complete_receptors

   pure subroutine check(self, status)
      class(case_type), intent(in) :: self
      type(status_type), intent(inout) :: status
      integer :: i

      associate (r => self%receptors)
         call status%require(allocated(self%sources) .and. allocated(self%species) &
                             .and. allocated(r%x) .and. allocated(r%y) .and. allocated(r%height) &
                             .and. allocated(r%elevation), "a case needs all of its parts")
         if (status%failed()) return
         call status%require(min(size(self%sources), size(self%species), size(r%x), &
                                 self%group_count) > 0, "a case needs all of its parts")
         call status%require(all([size(r%y), size(r%height), size(r%elevation)] == size(r%x)), &
                             "the receptors' arrays differ in length")
         call status%require(all(is_set(r%x)) .and. all(is_set(r%y)) .and. all(r%height >= 0) &
                             .and. all(is_set(r%elevation)), "a receptor is NaN or underground")
         if (allocated(r%hill_height)) then
            call status%require(size(r%hill_height) == size(r%x) .and. all(is_set(r%hill_height)), &
                                "hill_height needs a number for each receptor")
         end if
      end associate
      call status%require(all(self%species%decay_rate >= 0), "decay_rate must be at least 0")
      call status%require(self%schemes%minimum_wind_speed > 0, "minimum_wind_speed must be above 0")
      do i = 1, size(self%sources)
         call self%sources(i)%check(self%group_count, status)
      end do
      if (allocated(self%grid)) call check_grid(self%grid, status)
   end subroutine check

end module pyplume_case
