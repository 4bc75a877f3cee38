!> What is emitted.
module pyplume_species
   use pyplume_kinds, only: wp
   use pyplume_removal, only: species_removal
   use pyplume_setting, only: setting
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: species_type

   type :: species_type
      real(wp) :: decay_rate = 0  !< First order [s-1]
      type(species_removal) :: removal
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
      case default
         call self%removal%set(given, status)
      end select
   end subroutine set

end module pyplume_species
