!> A setting passed by name, for callers that cannot fill in a derived type.
!> The names are the keys of the scenario file, so a new setting changes no interface.
module pyplume_setting
   use pyplume_kinds, only: wp
   use pyplume_status, only: bad_argument, status_type
   implicit none(type, external)
   private
   public :: setting, word_length

   integer, parameter :: word_length = 32

   type :: setting
      character(len=word_length) :: key = ""
      character(len=word_length) :: word = ""
      real(wp), allocatable :: numbers(:)  !< Allocated, but empty for a word
   contains
      generic :: give => give_word, give_number, give_switch, give_numbers
      procedure, private :: give_word, give_number, give_switch, give_numbers
      procedure :: fill
      procedure :: refuse
   end type setting

contains

   pure subroutine give_word(self, word, status)
      class(setting), intent(in) :: self
      character(len=word_length), intent(inout) :: word
      type(status_type), intent(inout) :: status

      call status%require(self%word /= "", trim(self%key)//" needs a word")
      if (.not. status%failed()) word = self%word
   end subroutine give_word

   pure subroutine give_number(self, number, status)
      class(setting), intent(in) :: self
      real(wp), intent(inout) :: number
      type(status_type), intent(inout) :: status

      call status%require(size(self%numbers) == 1, trim(self%key)//" needs one number")
      if (.not. status%failed()) number = self%numbers(1)
   end subroutine give_number

   pure subroutine give_switch(self, switch, status)
      class(setting), intent(in) :: self
      logical, intent(inout) :: switch
      type(status_type), intent(inout) :: status

      call status%require(size(self%numbers) == 1, trim(self%key)//" needs 0 or 1")
      if (.not. status%failed()) switch = self%numbers(1) /= 0
   end subroutine give_switch

   pure subroutine give_numbers(self, numbers, status)
      class(setting), intent(in) :: self
      real(wp), allocatable, intent(inout) :: numbers(:)
      type(status_type), intent(inout) :: status

      call status%require(size(self%numbers) > 0, trim(self%key)//" needs numbers")
      if (.not. status%failed()) numbers = self%numbers
   end subroutine give_numbers

   !> Give as many numbers as an array holds.
   pure subroutine fill(self, numbers, status)
      class(setting), intent(in) :: self
      real(wp), intent(inout) :: numbers(:)
      type(status_type), intent(inout) :: status

      call status%require(size(self%numbers) == size(numbers), &
                          trim(self%key)//" has another length")
      if (.not. status%failed()) numbers = self%numbers
   end subroutine fill

   pure subroutine refuse(self, status)
      class(setting), intent(in) :: self
      type(status_type), intent(inout) :: status

      call status%fail(bad_argument, "unknown setting "//self%key)
   end subroutine refuse

end module pyplume_setting
