!> The calls on a handle, of which the three public interfaces are translations.
!> Each but `destroy` does nothing after a failure, and each leaves the host's arithmetic as it was.
module pyplume_calls
   use pyplume_average_object, only: average_object
   use pyplume_dispersion_object, only: dispersion_object
   use pyplume_handles, only: claim, give_back, register, release
   use pyplume_host, only: float_state, hold_floats, hold_team, restore_floats, restore_team, &
                           team_state
   use pyplume_kinds, only: wp
   use pyplume_named_value, only: check_named, named_value, new_named_value, no_numbers
   use pyplume_object, only: object_type, require_room
   use pyplume_status, only: bad_argument, bad_handle, status_type
   use pyplume_wind_object, only: wind_object
   use pyplume_words, only: lower_case, text_of
   implicit none(type, external)
   private
   public :: create, destroy, set, step, feed, get, get_into

contains

   subroutine create(handle, kind, status)
      integer, intent(out) :: handle  !< 0 if it fails
      character(len=*), intent(in) :: kind
      type(status_type), intent(inout) :: status
      class(*), pointer :: object
      integer :: stat

      handle = 0
      if (status%failed()) return
      select case (lower_case(adjustl(kind)))
      case ("plume", "puff", "particle")
         allocate (dispersion_object :: object, stat=stat)
      case ("windfield")
         allocate (wind_object :: object, stat=stat)
      case ("average")
         allocate (average_object :: object, stat=stat)
      case default
         call status%fail(bad_argument, 'kind: got "'//trim(kind)//'", expected one of: ' &
                          //"plume puff particle windfield average")
         return
      end select
      call status%check_allocation(stat, "a model")
      if (status%failed()) return
      select type (object)
      type is (dispersion_object)
         object%engine = lower_case(adjustl(kind))
      class default
      end select
      call register(object, handle)
   end subroutine create

   !> Handle 0 stands for nothing, and is let pass.
   subroutine destroy(handle, status)
      integer, intent(in) :: handle
      type(status_type), intent(inout) :: status

      if (handle /= 0) call release(handle, status)
   end subroutine destroy

   !> The object is null if it fails. Otherwise the handle must be given back.
   subroutine take(handle, object, status)
      integer, intent(in) :: handle
      class(object_type), pointer, intent(out) :: object
      type(status_type), intent(inout) :: status
      class(*), pointer :: found

      object => null()
      if (.not. status%failed()) call claim(handle, found, status)
      if (status%failed()) return
      select type (found)
      class is (object_type)
         object => found
      class default
         call give_back(handle)
         call status%fail(bad_handle, "the handle is of another interface")
      end select
   end subroutine take

   subroutine set(handle, name, number, word, values, status)
      integer, intent(in) :: handle, number
      character(len=*), intent(in) :: name, word  !< The word is blank if there are values
      real(wp), intent(in) :: values(:)
      type(status_type), intent(inout) :: status
      class(object_type), pointer :: object
      type(named_value) :: given
      type(float_state) :: host

      call take(handle, object, status)
      if (status%failed()) return
      call hold_floats(host)
      call new_named_value(name, number, word, values, given, status)
      call require_room(3.0_wp*size(values), "the values", status)
      if (given%name() == "threads") then
         call object%require_unstarted(status)
         if (.not. status%failed()) call given%give_whole(object%threads, status)
      else if (.not. status%failed()) then
         call object%set(given, status)
      end if
      call blame(name, number, status)
      call restore_floats(host)
      call give_back(handle)
   end subroutine set

   pure subroutine blame(name, number, status)
      character(len=*), intent(in) :: name
      integer, intent(in) :: number
      type(status_type), intent(inout) :: status

      if (.not. status%failed()) return
      if (number > 1) then
         status%message = trim(name)//" ("//trim(text_of(number))//"): "//trim(status%message)
      else
         status%message = trim(name)//": "//trim(status%message)
      end if
   end subroutine blame

   subroutine step(handle, seconds, status)
      integer, intent(in) :: handle
      real(wp), intent(in) :: seconds
      type(status_type), intent(inout) :: status
      class(object_type), pointer :: object
      type(team_state) :: host

      call take(handle, object, status)
      if (status%failed()) return
      call hold_team(object%threads, host)
      call check_named("seconds", "seconds", [seconds], status)
      if (.not. status%failed()) call object%step(seconds, status)
      call restore_team(host)
      call give_back(handle)
   end subroutine step

   !> Give an object the last step of another as its next input.
   subroutine feed(handle, from, status)
      integer, intent(in) :: handle, from
      type(status_type), intent(inout) :: status
      class(object_type), pointer :: taker, giver

      call status%require(handle /= from .or. handle == 0, "an object cannot feed itself")
      call take(handle, taker, status)
      call take(from, giver, status)
      if (.not. status%failed()) call hand_over(taker, giver, status)
      if (associated(giver)) call give_back(from)
      if (associated(taker)) call give_back(handle)
   end subroutine feed

   subroutine hand_over(taker, giver, status)
      class(object_type), intent(inout) :: taker, giver
      type(status_type), intent(inout) :: status
      real(wp), allocatable :: values(:)
      type(named_value) :: wanted
      type(float_state) :: host
      logical :: fits

      call hold_floats(host)
      fits = .false.
      select type (giver)
      type is (wind_object)
         select type (taker)
         type is (dispersion_object)
            fits = .true.
            call status%require(giver%stepped, "the wind field has made no step")
            if (.not. status%failed()) call taker%follow(giver%model%domain%grid, &
                                                         giver%model%field, status)
         class default
         end select
      type is (dispersion_object)
         select type (taker)
         type is (average_object)
            fits = .true.
            wanted%key = "concentration"
            call giver%get(wanted, values, status)
            if (.not. status%failed()) call taker%take(size(values), values, giver%valid, status)
         class default
         end select
      class default
      end select
      call status%require(fits, "a wind field feeds an engine, and an engine feeds an average")
      call restore_floats(host)
   end subroutine hand_over

   !> The values are empty if it fails.
   subroutine get(handle, name, number, values, status)
      integer, intent(in) :: handle, number
      character(len=*), intent(in) :: name
      real(wp), allocatable, intent(out) :: values(:)
      type(status_type), intent(inout) :: status
      class(object_type), pointer :: object
      type(named_value) :: wanted
      type(float_state) :: host

      call take(handle, object, status)
      if (associated(object)) then
         call hold_floats(host)
         call wanted%call_it(name, number, status)
         if (.not. status%failed()) call object%get(wanted, values, status)
         call status%require(allocated(values), "this model has no such result")
         if (.not. status%failed()) call status%require(all(values == values), &
                                                        "the model's input does not give it")
         call blame(name, number, status)
         call restore_floats(host)
         call give_back(handle)
      end if
      if (status%failed()) values = no_numbers
   end subroutine get

   !> The array must be as long as the result. It is left as it was if the call fails.
   subroutine get_into(handle, name, number, values, status)
      integer, intent(in) :: handle, number
      character(len=*), intent(in) :: name
      real(wp), intent(inout) :: values(:)
      type(status_type), intent(inout) :: status
      real(wp), allocatable :: found(:)

      call get(handle, name, number, found, status)
      if (status%failed()) return
      if (size(found) == size(values)) then
         values = found
      else
         call status%fail(bad_argument, trim(name)//": it has "//trim(text_of(size(found))) &
                          //" values, and the array has "//text_of(size(values)))
      end if
   end subroutine get_into

end module pyplume_calls
