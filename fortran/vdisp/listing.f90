!> VDIOUT.DAT, in the columns of the guideline's program. AUSTAL2000 reads the pairs of numbers
!> after the word DISTANCE, and takes a line with an asterisk for a refusal.
module vdisp_listing
   use pyplume_constants, only: zero_celsius
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: distance, least_froude, rise, state_size
   use pyplume_tower_track, only: tower_track
   use vdisp_cases, only: class_codes, tower_case
   use vdisp_text, only: refuse
   implicit none(type, external)
   private
   public :: listing

   type :: listing
      character(len=:), allocatable :: path
      integer :: unit = -1
   contains
      procedure :: start
      procedure :: add_case
      procedure :: finish
      procedure, private :: put, add_path, check
   end type listing

   integer, parameter :: line_length = 120

contains

   subroutine start(self, path)
      class(listing), intent(out) :: self
      character(len=*), intent(in) :: path
      character(len=512) :: reason
      integer :: stat

      self%path = path
      open (newunit=self%unit, file=path, action="write", status="replace", iostat=stat, &
            iomsg=reason)
      call self%check(stat, reason)
   end subroutine start

   subroutine add_case(self, one, track, local)
      class(listing), intent(in) :: self
      type(tower_case), intent(in) :: one
      type(tower_track), intent(in) :: track
      logical, intent(in) :: local  !< State the air, in a line that is otherwise empty
      character(len=line_length) :: lines(6)

      call self%put(["", "", ""])
      call self%put([repeat(" ", 20)//one%label], whole=.true.)
      lines = ""
      associate (tower => one%tower, air => track%plume%air)
         write (lines(2), "(3(a, f11.5), a, f9.3)") " DM    =", tower%diameter, "   UJMS =", &
            tower%velocity, "   TJC  =", tower%temperature - zero_celsius, "   PHIJP=", &
            100*tower%humidity
         write (lines(3), "(2(a, f11.5), a, f8.2, a, f9.5)") " SIGJ  =", tower%liquid_water, &
            "   URMS =", one%wind_speed, "   HM   =", tower%height, "      H    =", one%step
         write (lines(4), "(a, f11.5, a, i6, 2a, f6.2)") " PRINT1=", one%interval, "   IDIST=", &
            nint(one%path_limit), "        KLIST=    2", "         AK   =", class_codes(one%class)
         write (lines(5), "(a, e11.4)") " FRD   =", track%plume%froude
         if (local) then
            write (lines(6), "(a, f7.2, a, f6.1, a, f6.3, a, f8.4, a, f9.1)") " LOCAL AIR: T =", &
               air%temperature - zero_celsius, "  RH =", 100*air%humidity, "  M =", &
               air%wind_exponent, "  DT/DZ =", air%gradient, "  LIMIT =", air%rise_limit
         end if
      end associate
      call self%put(lines)
      if (track%count > 0) then
         call self%add_path(track, one%interval*one%tower%diameter)
      else
         write (lines(1), "(a, f5.2, a)") "    ***** FRD IS SMALLER THAN", least_froude, " *****"
         call self%put(lines(:1))
      end if
   end subroutine add_case

   !> Points at even spacing along the axis [m], and the last one.
   subroutine add_path(self, track, spacing)
      class(listing), intent(in) :: self
      type(tower_track), intent(in) :: track
      real(wp), intent(in) :: spacing
      integer, parameter :: first_page = 61, later_pages = 70  ! Points under one heading
      character(len=line_length) :: line
      real(wp) :: y(state_size)
      integer :: i

      associate (first => track%nodes(1)%length, last => track%nodes(track%count)%length)
         do i = 0, ceiling((last - first)/spacing - 1e-3_wp)
            if (i == 0 .or. modulo(i - first_page, later_pages) == 0) then
               call self%put([" "], whole=.true.)
               line = "  DISTANCE X(M)"//repeat(" ", 22)//"PLUME RISE UE(M)"
               call self%put([repeat(" ", line_length), line])
            end if
            y = track%state_at(first + i*spacing)
            write (line, "(f12.1, f37.1)") abs(max(y([distance, rise]), 0.0_wp))
            call self%put([line])
         end do
      end associate
   end subroutine add_path

   subroutine put(self, lines, whole)
      class(listing), intent(in) :: self
      character(len=*), intent(in) :: lines(:)
      logical, intent(in), optional :: whole  !< Keep the trailing blanks
      character(len=512) :: reason
      integer :: i, length, stat

      do i = 1, size(lines)
         length = len_trim(lines(i))
         if (present(whole)) length = merge(len(lines), length, whole)
         write (self%unit, "(a)", iostat=stat, iomsg=reason) lines(i) (:length)
         call self%check(stat, reason)
      end do
   end subroutine put

   subroutine finish(self)
      class(listing), intent(in) :: self
      character(len=512) :: reason
      integer :: stat

      close (self%unit, iostat=stat, iomsg=reason)
      call self%check(stat, reason)
   end subroutine finish

   subroutine check(self, stat, reason)
      class(listing), intent(in) :: self
      integer, intent(in) :: stat
      character(len=*), intent(in) :: reason

      if (stat /= 0) call refuse("cannot write "//self%path//": "//trim(reason))
   end subroutine check

end module vdisp_listing
