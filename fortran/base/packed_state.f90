!> What an object carries from one block of hours to the next, as an array that a caller can store.
!>
!> An object lists its parts once, with `keep`. The same list measures, packs and unpacks them, so
!> the three cannot disagree. The words are the bits in memory: only the same build can read them.
module pyplume_packed_state
   use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc, c_ptr
   use, intrinsic :: iso_fortran_env, only: int32, int64
   use pyplume_kinds, only: sp, wp
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: packed_state, measuring, packing, unpacking

   integer, parameter :: measuring = 0, packing = 1, unpacking = 2

   type :: packed_state
      integer :: task = measuring
      integer(int32), contiguous, pointer :: words(:) => null()  !< Not needed for measuring
      integer(int64) :: used = 0
      type(status_type) :: status
   contains
      generic :: keep => keep_doubles, keep_singles, keep_integers, keep_logicals
      procedure :: keep_count
      procedure :: keep_memory
      procedure, private :: keep_doubles, keep_singles, keep_integers, keep_logicals
   end type packed_state

contains

   !> Keep adjacent items of a type that has no allocatable or pointer components.
   subroutine keep_memory(self, first, items, bits)
      class(packed_state), intent(inout) :: self
      type(c_ptr), intent(in) :: first
      integer(int64), intent(in) :: items
      integer, intent(in) :: bits  !< Of one item
      integer(int32), contiguous, pointer :: memory(:)
      integer(int64) :: length

      length = items*(bits/storage_size(0_int32))
      if (self%task /= measuring) then
         call self%status%require(self%used + length <= size(self%words, kind=int64), &
                                  "the packed state is too short")
         if (self%status%failed()) return
         call c_f_pointer(first, memory, [length])
         associate (place => self%words(self%used + 1:self%used + length))
            if (self%task == packing) call copy(memory, place)
            if (self%task == unpacking) call copy(place, memory)
         end associate
      end if
      self%used = self%used + length
   end subroutine keep_memory

   !> Assigning one pointer's target to another's would take a temporary copy.
   pure subroutine copy(from, to)
      integer(int32), intent(in) :: from(:)
      integer(int32), intent(out) :: to(:)

      to = from
   end subroutine copy

   !> Keep the length of a list. One that cannot be true is a failure, and becomes 0.
   subroutine keep_count(self, count)
      class(packed_state), intent(inout) :: self
      integer, intent(inout) :: count

      call self%keep(count)
      if (self%task /= unpacking) return
      call self%status%require(count >= 0 .and. count <= size(self%words, kind=int64) - self%used, &
                               "the packed state is not of this object")
      if (self%status%failed()) count = 0
   end subroutine keep_count

   subroutine keep_doubles(self, part)
      class(packed_state), intent(inout) :: self
      real(wp), contiguous, target, intent(inout) :: part(..)

      if (size(part, kind=int64) == 0) return
      call self%keep_memory(c_loc(part), size(part, kind=int64), storage_size(part))
   end subroutine keep_doubles

   subroutine keep_singles(self, part)
      class(packed_state), intent(inout) :: self
      real(sp), contiguous, target, intent(inout) :: part(..)

      if (size(part, kind=int64) == 0) return
      call self%keep_memory(c_loc(part), size(part, kind=int64), storage_size(part))
   end subroutine keep_singles

   subroutine keep_integers(self, part)
      class(packed_state), intent(inout) :: self
      integer, contiguous, target, intent(inout) :: part(..)

      if (size(part, kind=int64) == 0) return
      call self%keep_memory(c_loc(part), size(part, kind=int64), storage_size(part))
   end subroutine keep_integers

   subroutine keep_logicals(self, part)
      class(packed_state), intent(inout) :: self
      logical, contiguous, target, intent(inout) :: part(..)

      if (size(part, kind=int64) == 0) return
      call self%keep_memory(c_loc(part), size(part, kind=int64), storage_size(part))
   end subroutine keep_logicals

end module pyplume_packed_state
