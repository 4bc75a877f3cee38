!> What is emitted.
module pyplume_species
   use pyplume_kinds, only: wp
   use pyplume_removal, only: species_removal
   use pyplume_setting, only: setting
   use pyplume_status, only: status_type
   use pyplume_weather_hour, only: class_count
   implicit none(type, external)
   private
   public :: species_type

   type :: species_type
      real(wp) :: decay_rate = 0  !< First order [s-1]
      type(species_removal) :: removal
      integer :: converts_to = 0  !< The species that it turns into, by a first-order law
      real(wp) :: conversion_time(class_count) = 1  !< For classes A to F [s]
      real(wp) :: conversion_yield = 1  !< The mass formed over the mass lost
      integer :: part_of = 0  !< A species to whose results it is added too
      logical :: coarse = .false.  !< Only its deposition is added
   contains
      procedure :: set
   end type species_type

contains

   pure subroutine set(self, given, status)
      class(species_type), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status
      real(wp) :: half_life

      select case (given%key)
      case ("decay_rate")
         call given%give(self%decay_rate, status)
      case ("half_life")
         half_life = 0
         call given%give(half_life, status)
         call status%require(half_life > 0, "half_life must be above 0 s")
         if (.not. status%failed()) self%decay_rate = log(2.0_wp)/half_life
      case ("converts_to")
         call give_number_of_species(given, self%converts_to, status)
      case ("conversion_time")
         call given%fill(self%conversion_time, status)
         call status%require(all(self%conversion_time > 0), "conversion_time must be above 0 s")
      case ("conversion_yield")
         call given%give(self%conversion_yield, status)
      case ("part_of")
         call give_number_of_species(given, self%part_of, status)
      case ("coarse")
         call given%give(self%coarse, status)
      case default
         call self%removal%set(given, status)
      end select
   end subroutine set

   pure subroutine give_number_of_species(given, species, status)
      type(setting), intent(in) :: given
      integer, intent(inout) :: species
      type(status_type), intent(inout) :: status
      real(wp) :: number

      number = species
      call given%give(number, status)
      call status%require(number >= 0 .and. number < huge(1), trim(given%key)//" is no species")
      if (.not. status%failed()) species = nint(number)
   end subroutine give_number_of_species

end module pyplume_species
